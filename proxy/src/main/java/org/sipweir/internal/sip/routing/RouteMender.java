package org.sipweir.internal.sip.routing;

import java.util.List;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;

/**
 * Puts right sipweir's Record-Route in a response (RFC 3261 section 16.7, step 8). Asterisk writes
 * there where the request came from, which may be a private address or a connection's port. Owned
 * by one event loop.
 */
public final class RouteMender {
  private final UriText uri = new UriText();

  /** Mends the value that the side for which the response is bound will use. */
  public void mend(Splice splice, SipMessage response, Stay stay) {
    List<Span> routes = response.uris(Header.RECORD_ROUTE);
    for (int i = routes.size() - 1; i >= 0; i--) {
      if (uri.read(routes.get(i)) && uri.userIs(stay.token())) {
        if (!uri.hostPortIs(stay.face().sentBy())) {
          stay.writeRoute(
              splice.replace(response.values(Header.RECORD_ROUTE).get(i)), uri.isSips());
        }
        return;
      }
    }
  }
}
