package org.sipweir.internal.operate.metrics;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Notices a trunk that a server no longer recognises, because it knew the trunk by an address that
 * is now sipweir's. Thread-safe.
 */
final class TrunkAdvice {
  private static final int CALLS_JUDGED = 16;
  private static final int LEAST_LOCKED_OUT = 3;
  private static final int MOST_TRUNKS = 256;

  private record Pair(InetAddress trunk, String backend, String header) {}

  /** A pair's latest calls, with a set bit for each that was locked out. */
  private static final class Outcomes {
    int bits;
    int calls;
    boolean told;

    void add(boolean lockedOut) {
      bits = (bits << 1 | (lockedOut ? 1 : 0)) & ((1 << CALLS_JUDGED) - 1);
      calls = Math.min(CALLS_JUDGED, calls + 1);
    }

    /** Two calls in a row that get through show that the cure has worked. */
    boolean needAdvice() {
      int lockedOut = Integer.bitCount(bits);
      return lockedOut >= LEAST_LOCKED_OUT && 2 * lockedOut > calls && (bits & 0b11) != 0;
    }
  }

  private final Map<Pair, Outcomes> outcomes = new LinkedHashMap<>(16, 0.75f, true);

  /** Takes in one call. Returns the advice if this is the first time that it is needed. */
  synchronized Optional<String> onCall(
      InetAddress trunk, String backend, String header, boolean lockedOut) {
    var pair = new Pair(trunk, backend, header);
    Outcomes latest = outcomes.computeIfAbsent(pair, unused -> new Outcomes());
    if (outcomes.size() > MOST_TRUNKS) {
      outcomes.remove(outcomes.keySet().iterator().next());
    }
    latest.add(lockedOut);
    boolean news = latest.needAdvice() && !latest.told;
    latest.told |= news;
    return news ? Optional.of(sentence(pair)) : Optional.empty();
  }

  /** The advice that holds now. */
  synchronized List<String> current() {
    return outcomes.entrySet().stream()
        .filter(entry -> entry.getValue().needAdvice())
        .map(entry -> sentence(entry.getKey()))
        .sorted()
        .toList();
  }

  private static String sentence(Pair pair) {
    return ("%1$s answers most calls of the trunk %2$s with a challenge that is never met. It sees"
            + " only sipweir's address, so have it know the trunk by the header %3$s: on Asterisk,"
            + " put 'match_header = %3$s: %2$s' in the trunk's identify section; on FreeSWITCH, name"
            + " sipweir in apply-proxy-acl. Do not trust sipweir's own address, which would let"
            + " anyone call.")
        .formatted(pair.backend(), NetUtil.toAddressString(pair.trunk()), pair.header());
  }
}
