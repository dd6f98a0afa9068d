package org.sipweir.internal.sip.routing;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Via;

/** The Via parameters of overload control, which must not pass a proxy. */
public final class HopByHop {
  private static final Set<Via.Name> NAMES = EnumSet.range(Via.Name.RTX_P, Via.Name.OC_SEQ);

  private HopByHop() {}

  /**
   * Removes offers and values from every Via. They are meant for one hop, a planted value could
   * silence a sender further up, and Kamailio 5.6 drops a request with a list in any of them.
   */
  public static void scrub(Splice splice, SipMessage message) {
    scrub(splice, message.via().allParameters(), 0);
  }

  /** The same for a response, whose top Via is to go altogether. */
  public static void scrubBelowTop(Splice splice, SipMessage message) {
    scrub(splice, message.via().allParameters(), message.via().ownParameters());
  }

  private static void scrub(Splice splice, List<Via.Parameter> parameters, int first) {
    for (int i = first; i < parameters.size(); i++) {
      if (NAMES.contains(parameters.get(i).name())) {
        splice.remove(parameters.get(i).whole());
      }
    }
  }
}
