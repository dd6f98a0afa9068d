package org.sipweir.internal.net;

import java.util.Arrays;
import java.util.function.Predicate;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.Precedence;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Chooses what to lose when a flood is more than sipweir can even refuse. Left to itself the kernel
 * drops any datagram, BYE and ACK among them. Dropping new work here costs a fraction of a refusal,
 * which keeps the socket's queue short enough for the rest. Each source has the same quota, so the
 * heaviest lose first, and another for its keep-alives. Owned by one loop.
 */
final class Triage {
  static final int UNLIMITED = Integer.MAX_VALUE;
  private static final int SLOT_BITS = 8;

  private final int[] seen = new int[1 << SLOT_BITS];
  private final int[] keepAlives = new int[1 << SLOT_BITS];
  private final Predicate<SipMessage> isSequel;
  private int quota = UNLIMITED;
  private int passed;

  /** Changed at each tick, so that no source shares its slot with a flood for long. */
  private long multiplier = 0x9e37_79b9_7f4a_7c15L;

  /** {@code isSequel} tells whether a request that claims to continue an admitted call does. */
  Triage(Predicate<SipMessage> isSequel) {
    this.isSequel = isSequel;
  }

  /** The new work let by since the last tick, while there was a quota. */
  int passed() {
    return passed;
  }

  void tick(int quota) {
    this.quota = quota;
    passed = 0;
    if (quota != UNLIMITED) {
      Arrays.fill(seen, 0);
      Arrays.fill(keepAlives, 0);
      multiplier *= 0xd134_2543_de82_ef95L;
    }
  }

  boolean drops(SipMessage message, Flow flow, Policy policy) {
    if (quota == UNLIMITED) {
      return false;
    }
    Precedence precedence = Precedence.of(message, flow.remote().getAddress(), policy);
    if (precedence == Precedence.SPARED
        || (precedence == Precedence.SEQUEL && isSequel.test(message))) {
      return false;
    }
    int[] counts = precedence == Precedence.KEEP_ALIVE ? keepAlives : seen;
    long source = SourceKey.key(flow.remote().getAddress());
    // A stream's sender repeats nothing, and is slowed down by not being read.
    if (!flow.isStream()
        && ++counts[(int) ((source * multiplier) >>> (Long.SIZE - SLOT_BITS))] > quota) {
      return true;
    }
    passed++;
    return false;
  }
}
