package org.sipweir.internal.sip.routing;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;

/**
 * A SIP URI cut into pieces that join up to the same text again.
 *
 * @param scheme with its colon
 * @param userInfo with its {@code @}, or empty
 * @param parameters each with its semicolon
 * @param headers from the question mark on, or empty
 */
record UriText(
    String scheme, String userInfo, String hostPort, List<String> parameters, String headers) {

  /** Null unless the scheme is sip or sips. */
  static @Nullable UriText of(Span uri) {
    int user = uri.startsWith("sip:") ? 4 : uri.startsWith("sips:") ? 5 : 0;
    if (user == 0) {
      return null;
    }
    String text = uri.toString();
    int host = Math.max(user, text.indexOf('@') + 1);
    int headers = next(text, '?', host, text.length());
    int hostEnd = next(text, ';', host, headers);
    List<String> parameters = new ArrayList<>(4);
    for (int at = hostEnd; at < headers; ) {
      int end = next(text, ';', at + 1, headers);
      parameters.add(text.substring(at, end));
      at = end;
    }
    return new UriText(
        text.substring(0, user),
        text.substring(user, host),
        text.substring(host, hostEnd),
        parameters,
        text.substring(headers));
  }

  private static int next(String text, char delimiter, int from, int limit) {
    int at = text.indexOf(delimiter, from);
    return at < 0 ? limit : Math.min(at, limit);
  }

  boolean isSips() {
    return scheme.length() == "sips:".length();
  }
}
