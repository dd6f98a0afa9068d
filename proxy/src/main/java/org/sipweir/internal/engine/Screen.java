package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.message.Header;
import org.sipweir.internal.message.Message;
import org.sipweir.internal.message.Method;
import org.sipweir.internal.message.Span;

/** The checks of RFC 3261 section 16.3 that need only the scan. */
final class Screen {
  private Screen() {}

  /** Why a request may not be proxied, or null. */
  static @Nullable Status objection(Message request) {
    if (hasForeignScheme(request.requestUri())) {
      return Status.UNSUPPORTED_SCHEME;
    }
    if (request.value(Header.MAX_FORWARDS).number() == 0) {
      return Status.TOO_MANY_HOPS;
    }
    boolean exempt = request.method() == Method.ACK || request.method() == Method.CANCEL;
    return exempt || request.value(Header.PROXY_REQUIRE).isEmpty() ? null : Status.BAD_EXTENSION;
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
