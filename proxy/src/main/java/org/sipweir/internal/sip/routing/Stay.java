package org.sipweir.internal.sip.routing;

import org.sipweir.internal.sip.message.Span;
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
}
