package org.sipweir.internal.net;

import java.util.concurrent.TimeUnit;

/**
 * Measures how far sipweir itself is from keeping up, as a level from 0 to 2. The level rises while
 * input stands in a queue and falls while it does not, so it settles where the loop just keeps
 * pace. Up to 1 it has a growing share of new work refused. Past 1 even the refusals are too much,
 * and {@link Triage} drops some new work unanswered. Owned by one loop.
 */
final class Saturation {
  /** Longer than it takes to work off a burst, a collection or the slow first calls of a JVM. */
  private static final long ONSET_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Once saturation is known, a shorter queue is evidence enough. */
  private static final long BEHIND_NANOS = TimeUnit.MILLISECONDS.toNanos(60);

  /** A stall counts as no more than this, so that one alone moves the level little. */
  private static final long LONGEST_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final double RISE_PER_SECOND = 1;
  private static final double FALL_PER_SECOND = 0.25;

  /** A call costs about ten refusals, so at this share the two get half of the time each. */
  private static final double MOST_REFUSED = 0.9;

  /** New work in a tick that no flood takes away: about 120 calls a second. */
  private static final int LEAST_WORK = 2;

  private double level;
  private long lastNanos;

  Saturation(long nowNanos) {
    lastNanos = nowNanos;
  }

  /**
   * Returns the new level.
   *
   * @param behindNanos for how long input has been waiting without a break
   */
  double update(long behindNanos, long nowNanos) {
    double seconds = Math.min(nowNanos - lastNanos, LONGEST_STEP_NANOS) / 1e9;
    lastNanos = nowNanos;
    if (behindNanos > (level == 0 ? ONSET_NANOS : BEHIND_NANOS)) {
      level = Math.min(2, level + RISE_PER_SECOND * seconds);
    } else {
      level = Math.max(0, level - FALL_PER_SECOND * seconds);
    }
    return level;
  }

  static double shareRefused(double level) {
    return MOST_REFUSED * Math.min(1, level);
  }

  /**
   * The share to refuse of what triage lets by. When that is little, time is better spent on calls.
   *
   * @param passed how much it let by in the last tick
   */
  static double shareRefused(double level, int passed) {
    return level <= 1 || passed == 0
        ? shareRefused(level)
        : Math.min(MOST_REFUSED, Math.max(0, 1 - (double) LEAST_WORK / passed));
  }

  /** How much new work of one source is still looked at in a tick. */
  static int quota(double level) {
    return level <= 1 ? Triage.UNLIMITED : (int) (LEAST_WORK * Math.pow(2048, 2 - level));
  }
}
