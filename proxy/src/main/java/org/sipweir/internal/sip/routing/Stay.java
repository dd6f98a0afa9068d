package org.sipweir.internal.sip.routing;

import java.util.List;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.transport.Face;

/**
 * How sipweir stays in a dialog, as one side sees it.
 *
 * @param token signed
 */
public record Stay(String token, Face face) {
  /** The value for Record-Route. */
  String route(boolean sips) {
    return "<" + face.uri(token + "@", sips) + ";lr>";
  }

  /**
   * Puts right this side's Record-Route in a response (RFC 3261 section 16.7, step 8). Asterisk
   * writes there where the request came from, which may be a private address or a connection's
   * port.
   */
  public void mendRoute(Splice splice, SipMessage response) {
    List<Span> routes = response.values(Header.RECORD_ROUTE);
    for (int i = routes.size() - 1; i >= 0; i--) {
      Span uri = routes.get(i).uri();
      if (uri.user().is(token)) {
        if (!uri.hostPort().is(face.sentBy())) {
          splice.replace(routes.get(i), route(uri.startsWith("sips:")));
        }
        return;
      }
    }
  }
}
