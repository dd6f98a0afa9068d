package org.sipweir.internal.sip.routing;

import java.util.List;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Via;

/** The Via parameters of overload control, which must not pass a proxy. */
public final class HopByHop {
  private static final String[] NAMES = {"rtx-p", "oc", "oc-algo", "oc-validity", "oc-seq"};

  private HopByHop() {}

  /**
   * Removes offers and values from every Via. They are meant for one hop, a planted value could
   * silence a sender further up, and Kamailio 5.6 drops a request with a list in any of them.
   */
  public static void scrub(Splice splice, SipMessage message, Via top) {
    List<Span> values = message.values(Header.VIA);
    for (int i = 0; i < values.size(); i++) {
      for (Span parameter : i == 0 ? top.parameters() : values.get(i).parameters()) {
        for (String name : NAMES) {
          if (parameter.isNamed(name)) {
            splice.remove(parameter);
          }
        }
      }
    }
  }
}
