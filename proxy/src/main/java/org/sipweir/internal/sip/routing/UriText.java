package org.sipweir.internal.sip.routing;

import org.sipweir.internal.sip.message.Span;

/** A SIP URI, and the indexes at which its parts begin. It is used for one URI after another. */
final class UriText {
  Span text = Span.EMPTY;

  /** Just past the scheme's colon. */
  int user;

  int host;

  /** At the first one's semicolon, or where they would be. */
  int parameters;

  /** At the question mark, or the end. */
  int headers;

  /** Returns whether the scheme is sip or sips. If not, nothing is read. */
  boolean read(Span uri) {
    user =
        uri.startsWith("sip:") ? "sip:".length() : uri.startsWith("sips:") ? "sips:".length() : 0;
    if (user == 0) {
      return false;
    }
    text = uri;
    host = Math.max(user, uri.indexOf('@') + 1);
    headers = next('?', host, uri.length());
    parameters = next(';', host, headers);
    return true;
  }

  /** The index of the next delimiter, or the limit if that comes first. */
  int next(char delimiter, int from, int limit) {
    int at = text.indexOf(delimiter, from);
    return at < 0 ? limit : Math.min(at, limit);
  }

  boolean isSips() {
    return user == "sips:".length();
  }

  boolean userIs(Span token) {
    return host - 1 - user == token.length() && text.hasSecret(token, user);
  }

  boolean hostPortIs(String hostPort) {
    return parameters - host == hostPort.length() && text.has(hostPort, host);
  }

  /** Where the parameter that begins here ends. */
  int endOf(int parameter) {
    return next(';', parameter + 1, headers);
  }
}
