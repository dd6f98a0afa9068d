package org.sipweir.internal.net;

import java.util.Arrays;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.policy.Urgency;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Chooses what to lose when a flood is more than sipweir can even refuse. Left to itself the kernel
 * drops any datagram, BYE and ACK among them. Dropping new work here costs a fraction of a refusal,
 * which keeps the socket's queue short enough for the rest. Each source has the same quota, so the
 * heaviest lose first. Owned by one loop.
 */
final class Triage {
  static final int UNLIMITED = Integer.MAX_VALUE;
  private static final int SLOT_BITS = 8;

  private final int[] seen = new int[1 << SLOT_BITS];
  private int quota = UNLIMITED;
  private int passed;

  /** Changed at each tick, so that no source shares its slot with a flood for long. */
  private long multiplier = 0x9e37_79b9_7f4a_7c15L;

  /** The new work let by since the last tick, while there was a quota. */
  int passed() {
    return passed;
  }

  void tick(int quota) {
    this.quota = quota;
    passed = 0;
    if (quota != UNLIMITED) {
      Arrays.fill(seen, 0);
      multiplier *= 0xd134_2543_de82_ef95L;
    }
  }

  boolean drops(SipMessage message, Flow flow, Policy policy) {
    if (quota == UNLIMITED || !isOrdinaryNewWork(message, policy)) {
      return false;
    }
    long source = SourceKey.key(flow.remote().getAddress());
    // A stream's sender repeats nothing, and is slowed down by not being read.
    if (!flow.isStream()
        && ++seen[(int) ((source * multiplier) >>> (Long.SIZE - SLOT_BITS))] > quota) {
      return true;
    }
    passed++;
    return false;
  }

  private static boolean isOrdinaryNewWork(SipMessage message, Policy policy) {
    return message.isRequest()
        && message.method() != Method.CANCEL
        && message.tag(Header.TO).isEmpty()
        && !Urgency.isEmergency(message.requestUri(), policy);
  }
}
