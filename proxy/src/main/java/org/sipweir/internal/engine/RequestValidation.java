package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.StatusCode;

/** The checks of RFC 3261 section 16.3 that need only the scan. */
final class RequestValidation {
  private RequestValidation() {}

  /** Why a request may not be proxied, or null. */
  static @Nullable StatusCode objection(SipMessage request) {
    if (hasForeignScheme(request.requestUri())) {
      return StatusCode.UNSUPPORTED_SCHEME;
    }
    if (request.value(Header.MAX_FORWARDS).number() == 0) {
      return StatusCode.TOO_MANY_HOPS;
    }
    boolean exempt = request.method() == Method.ACK || request.method() == Method.CANCEL;
    return exempt || request.value(Header.PROXY_REQUIRE).isEmpty()
        ? null
        : StatusCode.BAD_EXTENSION;
  }

  /** What has no scheme at all is malformed, which is for the grammar to say. */
  private static boolean hasForeignScheme(Span uri) {
    if (uri.startsWith("sip:")
        || uri.startsWith("sips:")
        || uri.startsWith("tel:")
        || uri.startsWith("urn:service:")) {
      return false;
    }
    return !uri.after(':').isEmpty() && Character.isLetter(uri.at(0));
  }
}
