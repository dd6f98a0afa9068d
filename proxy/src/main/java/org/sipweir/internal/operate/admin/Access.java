package org.sipweir.internal.operate.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.NetUtil;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.AdminSettings;

/** What a route asks of its client. */
enum Access {
  /** Health checks, which give away one bit, and the page's files, which hold no data. */
  OPEN,
  /** Either token; or none, on loopback. */
  READ,
  /** The admin token, always. */
  CHANGE;

  private static final String BEARER = "Bearer ";

  /** The response that turns the client away, or null if it may pass. */
  @Nullable FullHttpResponse refusal(HttpHeaders headers, AdminSettings settings) {
    if (allows(headers, settings)) {
      return null;
    }
    if (settings.token() == null && (this == CHANGE || settings.readToken() == null)) {
      return Reply.text(
          HttpResponseStatus.FORBIDDEN,
          this == CHANGE
              ? "changes need a token, and none is set; see --admin-token-file"
              : "use the admin port's address or localhost as the host name, or set a token");
    }
    FullHttpResponse response =
        Reply.text(
            HttpResponseStatus.UNAUTHORIZED,
            "send " + (this == CHANGE ? "the admin" : "a") + " token: Authorization: Bearer TOKEN");
    response.headers().set(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer realm=\"sipweir\"");
    return response;
  }

  private boolean allows(HttpHeaders headers, AdminSettings settings) {
    return switch (this) {
      case OPEN -> true;
      case READ ->
          (settings.isOnLoopback() && namesNoForeignHost(headers))
              || bears(headers, settings.readToken())
              || bears(headers, settings.token());
      case CHANGE -> bears(headers, settings.token());
    };
  }

  /** A web page can point its own name at loopback, but then the browser sends that name. */
  private static boolean namesNoForeignHost(HttpHeaders headers) {
    String host = headers.get(HttpHeaderNames.HOST, "localhost").replaceFirst(":[0-9]*$", "");
    return host.equalsIgnoreCase("localhost")
        || NetUtil.isValidIpV4Address(host)
        || NetUtil.isValidIpV6Address(host);
  }

  private static boolean bears(HttpHeaders headers, @Nullable String token) {
    String given = headers.get(HttpHeaderNames.AUTHORIZATION, "");
    return token != null
        && given.regionMatches(true, 0, BEARER, 0, BEARER.length())
        && MessageDigest.isEqual(
            given.substring(BEARER.length()).strip().getBytes(UTF_8), token.getBytes(UTF_8));
  }
}
