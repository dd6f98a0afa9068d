package org.sipweir.internal.net;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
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
  private static final int SLOT_BITS = 8;
  private static final int SLOTS = 1 << SLOT_BITS;

  /** A source's new work in a tick that no flood takes away: about 120 calls a second. */
  private static final int LEAST_QUOTA = 2;

  /** The new work in each slot in this tick, and then the keep-alives in each. */
  private final int[] seen = new int[2 * SLOTS];

  /** The source that has the majority of a slot's new work, by Boyer and Moore's vote. */
  private final long[] leaders = new long[SLOTS];

  private final int[] leads = new int[SLOTS];
  private final Predicate<SipMessage> isSequel;
  private boolean active;
  private int quota;
  private int passed;
  private int dropped;

  /** Changed at each tick, so that no source shares its slot with a flood for long. */
  private long multiplier = 0x9e37_79b9_7f4a_7c15L;

  /** {@code isSequel} tells whether a request that claims to continue an admitted call does. */
  Triage(Predicate<SipMessage> isSequel) {
    this.isSequel = isSequel;
  }

  /** Of the new work since the last tick. */
  double sharePassed() {
    return dropped == 0 ? 1 : (double) passed / (passed + dropped);
  }

  /** The sources that have lost new work since the last tick, by {@link SourceKey}. */
  List<Long> heavy() {
    if (dropped == 0) {
      return List.of();
    }
    List<Long> heavy = new ArrayList<>();
    for (int slot = 0; slot < SLOTS; slot++) {
      if (seen[slot] > quota) {
        heavy.add(leaders[slot]);
      }
    }
    return heavy;
  }

  /** Sets the quota that would have let this share of the last tick's work by. */
  void tick(double share) {
    if (active) {
      quota = quotaFor(share);
      Arrays.fill(seen, 0);
      Arrays.fill(leads, 0);
      multiplier *= 0xd134_2543_de82_ef95L;
    } else {
      quota = Integer.MAX_VALUE; // nothing has been counted yet
    }
    active = share < 1;
    passed = 0;
    dropped = 0;
  }

  private int quotaFor(double share) {
    int low = LEAST_QUOTA;
    int high = seenWithin(Integer.MAX_VALUE);
    double wanted = share * high;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (seenWithin(middle) < wanted) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private int seenWithin(int most) {
    int sum = 0;
    for (int count : seen) {
      sum += Math.min(count, most);
    }
    return sum;
  }

  boolean drops(SipMessage message, Flow flow, Policy policy) {
    if (!active) {
      return false;
    }
    Precedence precedence = Precedence.of(message, flow.remote().getAddress(), policy);
    if (precedence == Precedence.SPARED
        || (precedence == Precedence.SEQUEL && isSequel.test(message))) {
      return false;
    }
    // A stream's sender repeats nothing, and is slowed down by not being read.
    if (!flow.isStream() && count(SourceKey.key(flow.remote().getAddress()), precedence) > quota) {
      dropped++;
      return true;
    }
    passed++;
    return false;
  }

  private int count(long source, Precedence precedence) {
    int slot = (int) ((source * multiplier) >>> (Long.SIZE - SLOT_BITS));
    if (precedence == Precedence.KEEP_ALIVE) {
      return ++seen[SLOTS + slot];
    }
    if (leads[slot] == 0) {
      leaders[slot] = source;
    }
    leads[slot] += leaders[slot] == source ? 1 : -1;
    return ++seen[slot];
  }
}
