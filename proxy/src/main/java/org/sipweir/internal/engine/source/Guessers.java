package org.sipweir.internal.engine.source;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.sipweir.internal.engine.policy.SourceRules;

/**
 * The latest failed authentications of each source. Only senders with a proven address come here,
 * so a forged flood cannot make it forget one. Thread-safe.
 */
final class Guessers {
  private static final int FAILURES_KEPT = 100_000;

  private final Map<Long, Deque<Long>> failures = new LinkedHashMap<>(16, 0.75f, true);
  private int kept;

  /** Takes in a failure, and returns whether the source has now reached the rate. */
  synchronized boolean reaches(SourceRules.Rate rate, long source, long nowNanos) {
    Deque<Long> times = failures.computeIfAbsent(source, first -> new ArrayDeque<>(2));
    times.add(nowNanos);
    kept++;
    while (nowNanos - times.element() > rate.within().toNanos()) {
      times.remove();
      kept--;
    }
    boolean reached = times.size() >= rate.count();
    if (reached || kept > FAILURES_KEPT) {
      forget(reached ? source : failures.keySet().iterator().next());
    }
    return reached;
  }

  private void forget(long source) {
    kept -= Objects.requireNonNull(failures.remove(source)).size();
  }
}
