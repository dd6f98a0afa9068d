package org.sipweir.internal.net;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.Precedence;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.net.udp.DatagramPort;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Chooses what to lose when a flood is more than sipweir can even refuse. Left to itself the kernel
 * drops any datagram, BYE and ACK among them. Dropping new work here costs a fraction of a refusal,
 * which keeps the socket's queue short enough for the rest. Each source has the same quota, so the
 * heaviest lose first, and another for its keep-alives. Owned by one loop.
 */
final class Triage {
  /** What no flood takes from all sources together: calls worth about a twentieth of a core. */
  private static final double LEAST_PER_SECOND = 500;

  private static final double SHORTEST_TICK_SECONDS = 0.016;
  private static final int SLOT_BITS = 8;
  private static final int SLOTS = 1 << SLOT_BITS;

  /** A source's new work in a tick that no flood takes away: about 120 calls a second. */
  private static final int LEAST_QUOTA = 2;

  /** The new work in each slot in this tick, and then the keep-alives in each. */
  private final int[] seen = new int[2 * SLOTS];

  private final int[] letBy = new int[2 * SLOTS];

  /** The source that has the majority of a slot's new work, by Boyer and Moore's vote. */
  private final long[] leaders = new long[SLOTS];

  private final int[] leads = new int[SLOTS];
  private final Predicate<SipMessage> isSequel;
  private final ToLongFunction<InetAddress> sourceKey;
  private double share = 1;
  private long tickNanos;
  private int datagrams;
  private int passed;
  private int dropped;

  /** The most that one source gets of what passes. It is no count, since ticks vary in length. */
  private double quota = 1;

  /** Changed at each tick, so that no source shares its slot with a flood for long. */
  private long multiplier = 0x9e37_79b9_7f4a_7c15L;

  /** {@code isSequel} tells whether a request that claims to continue an admitted call does. */
  Triage(Predicate<SipMessage> isSequel, ToLongFunction<InetAddress> sourceKey) {
    this.sourceKey = sourceKey;
    this.isSequel = isSequel;
  }

  /** The new work since the last tick, while there was a quota. */
  int offered() {
    return passed + dropped;
  }

  /** The new work that a tick has passed by now in any flood, however little of it was read. */
  double least(long nowNanos) {
    return LEAST_PER_SECOND * Math.max(SHORTEST_TICK_SECONDS, (nowNanos - tickNanos) / 1e9);
  }

  int passed() {
    return passed;
  }

  /**
   * While most new work is to be dropped, those who have sent the bulk of it since the last tick:
   * at least half as much as the source of the average datagram. By {@link SourceKey}.
   */
  List<Long> heavy() {
    if (share > 0.5 || datagrams < DatagramPort.BATCH) {
      return List.of();
    }
    double squares = 0;
    for (int count : seen) {
      squares += (double) count * count;
    }
    List<Long> heavy = new ArrayList<>();
    for (int slot = 0; slot < SLOTS; slot++) {
      if (seen[slot] >= squares / datagrams / 2) {
        heavy.add(leaders[slot]);
      }
    }
    return heavy;
  }

  /** Sets the quota that would have let this share of the last tick's datagrams by. */
  void tick(double nextShare, long nowNanos) {
    tickNanos = nowNanos;
    if (share < 1) {
      if (datagrams >= DatagramPort.BATCH) { // fewer say little about who sends the flood
        quota = quotaFor(nextShare);
      }
      Arrays.fill(seen, 0);
      Arrays.fill(letBy, 0);
      Arrays.fill(leads, 0);
      multiplier *= 0xd134_2543_de82_ef95L;
    } else {
      quota = 1;
    }
    share = nextShare;
    datagrams = 0;
    passed = 0;
    dropped = 0;
  }

  /** Fills the slots like water, up to a common height. Each round settles some light ones. */
  private double quotaFor(double nextShare) {
    double room = nextShare * datagrams;
    double height = 0;
    for (int before = seen.length + 1; ; ) {
      int below = 0;
      int above = 0;
      for (int count : seen) {
        below += count > height ? 0 : count;
        above += count > height ? 1 : 0;
      }
      if (above == 0 || above >= before) {
        return height / room;
      }
      before = above;
      height = (room - below) / above;
    }
  }

  boolean drops(SipMessage message, Flow flow, Policy policy, long nowNanos) {
    if (share == 1) {
      return false;
    }
    Precedence precedence = Precedence.of(message, flow.remote().getAddress(), policy);
    if (precedence == Precedence.SPARED
        || (precedence == Precedence.SEQUEL && isSequel.test(message))) {
      return false;
    }
    // A stream's sender repeats nothing, and is slowed down by not being read.
    if (!flow.isStream() && isOverQuota(count(flow, precedence), nowNanos)) {
      dropped++;
      return true;
    }
    passed++;
    return false;
  }

  /**
   * A call admitted so late would cost its full price, and perhaps find its caller gone. A light
   * source's few are worth that.
   */
  boolean dropsStale(SipMessage message, Flow flow, Policy policy) {
    boolean drops =
        share < 1
            && Precedence.of(message, flow.remote().getAddress(), policy) == Precedence.ORDINARY
            && seen[count(flow, Precedence.ORDINARY)] > LEAST_QUOTA;
    dropped += drops ? 1 : 0;
    return drops;
  }

  /** Returns the slot that it was counted in. */
  private int count(Flow flow, Precedence precedence) {
    long source = sourceKey.applyAsLong(flow.remote().getAddress());
    int slot = (int) ((source * multiplier) >>> (Long.SIZE - SLOT_BITS));
    if (precedence == Precedence.KEEP_ALIVE) {
      slot += SLOTS;
    } else {
      leaders[slot] = leads[slot] == 0 ? source : leaders[slot];
      leads[slot] += leaders[slot] == source ? 1 : -1;
    }
    seen[slot]++;
    datagrams++;
    return slot;
  }

  private boolean isOverQuota(int slot, long nowNanos) {
    double forAll = Math.max(share * datagrams, least(nowNanos));
    if (letBy[slot] >= Math.max(LEAST_QUOTA, quota * forAll)) {
      return true;
    }
    letBy[slot]++;
    return false;
  }
}
