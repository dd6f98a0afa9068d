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
    scrub(splice, top.parameters());
    scrubBelowTop(splice, message);
  }

  /** The same for a response, whose top Via is to go altogether. */
  public static void scrubBelowTop(Splice splice, SipMessage message) {
    List<Span> values = message.values(Header.VIA);
    for (int i = 1; i < values.size(); i++) {
      scrub(splice, values.get(i).parameters());
    }
  }

  private static void scrub(Splice splice, List<Span> parameters) {
    for (int i = 0; i < parameters.size(); i++) {
      for (String name : NAMES) {
        if (parameters.get(i).isNamed(name)) {
          splice.remove(parameters.get(i));
        }
      }
    }
  }
}
