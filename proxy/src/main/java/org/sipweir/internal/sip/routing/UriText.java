package org.sipweir.internal.sip.routing;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;

/**
 * A SIP URI, and the indexes at which its parts begin.
 *
 * @param user just past the scheme's colon
 * @param parameters at the first one's semicolon, or where they would be
 * @param headers at the question mark, or the end
 */
record UriText(Span text, int user, int host, int parameters, int headers) {
  /** Null unless the scheme is sip or sips. */
  static @Nullable UriText of(Span text) {
    if (!text.startsWith("sip:") && !text.startsWith("sips:")) {
      return null;
    }
    int user = text.indexOf(':') + 1;
    int host = Math.max(user, text.indexOf('@') + 1);
    int headers = next(text, '?', host, text.length());
    return new UriText(text, user, host, next(text, ';', host, headers), headers);
  }

  static int next(Span text, char delimiter, int from, int limit) {
    int at = text.indexOf(delimiter, from);
    return at < 0 ? limit : Math.min(at, limit);
  }

  boolean isSips() {
    return user == "sips:".length();
  }

  /** Where the parameter that begins here ends. */
  int endOf(int parameter) {
    return next(text, ';', parameter + 1, headers);
  }
}
