package org.sipweir.internal.sip.routing;

import java.util.List;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.transport.Face;

/**
 * How sipweir stays in a dialog, as one side sees it.
 *
 * @param token signed
 */
public record Stay(Span token, Face face) {
  /** Writes the value for Record-Route or Path, up to its closing bracket. */
  Text beginRoute(Text out, boolean sips) {
    face.beginUri(out.add('<'), sips).add(token).add('@');
    return face.endUri(out, sips).add(";lr");
  }

  void writeRoute(Text out, boolean sips) {
    beginRoute(out, sips).add('>');
  }

  /**
   * Puts right this side's Record-Route in a response (RFC 3261 section 16.7, step 8). Asterisk
   * writes there where the request came from, which may be a private address or a connection's
   * port.
   */
  public void mendRoute(Splice splice, SipMessage response) {
    List<Span> routes = response.uris(Header.RECORD_ROUTE);
    for (int i = routes.size() - 1; i >= 0; i--) {
      Span uri = routes.get(i);
      if (uri.user().sameButForCase(token)) {
        if (!uri.hostPort().is(face.sentBy())) {
          Span value = response.values(Header.RECORD_ROUTE).get(i);
          writeRoute(splice.replace(value), uri.startsWith("sips:"));
        }
        return;
      }
    }
  }
}
