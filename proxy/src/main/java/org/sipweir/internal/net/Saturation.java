package org.sipweir.internal.net;

import java.util.concurrent.TimeUnit;

/**
 * Measures how far sipweir itself is from keeping up, as a level from 0 to 2. The level rises while
 * input stands in a queue and falls while it does not, so it settles where the loop just keeps
 * pace. Up to 1 it has a growing share of new work refused. Past 1 even the refusals are too much,
 * and {@link Triage} drops some new work unanswered. Owned by one loop.
 *
 * <pre>
 * level                  0    1      2
 * looked at              1    1      1/64
 * offered to backends    1    1/10   1/64
 * </pre>
 */
final class Saturation {
  /** Longer than it takes to work off a burst or a collection. */
  private static final long ONSET_NANOS = TimeUnit.SECONDS.toNanos(1);

  /**
   * For so long after the start the compiler takes a core, and each call twice its later time. A
   * queue that stands then goes by itself, so only one that overflows counts.
   */
  private static final long COMPILING_NANOS = TimeUnit.SECONDS.toNanos(4);

  /** Once saturation is known, a shorter queue is evidence enough. */
  private static final long BEHIND_NANOS = TimeUnit.MILLISECONDS.toNanos(60);

  /** A stall counts as no more than this, so that one alone moves the level little. */
  private static final long LONGEST_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** What a burst or a stall has queued is gone sooner. A flood overflows in every tick. */
  private static final int OVERFLOWING_TICKS = 8;

  private static final double RISE_PER_SECOND = 1;
  private static final double FALL_PER_SECOND = 0.25;

  /** For when the kernel is losing what it pleases, and for when the load has plainly gone. */
  private static final double HURRY_PER_SECOND = 8;

  private static final double RATE_SECONDS = 0.1;

  /** A call costs about ten refusals, so at this share the two get half of the time each. */
  private static final double MOST_REFUSED = 0.9;

  /** About the same balance between calls and drops. */
  private static final double LEAST_TAKEN = 1.0 / 64;

  private final long startNanos;
  private double level;
  private long lastNanos;
  private int overflowingTicks;
  private double messagesPerSecond;
  private double tooManyPerSecond;

  Saturation(long nowNanos) {
    startNanos = nowNanos;
    lastNanos = nowNanos;
  }

  /**
   * Returns the new level.
   *
   * @param behindNanos for how long input has been waiting without a break
   * @param overflowing whether datagrams wait long in the kernel, or find no room there
   * @param messages those that the loop has read since the last update
   */
  double update(long behindNanos, boolean overflowing, int messages, long nowNanos) {
    double seconds = Math.min(nowNanos - lastNanos, LONGEST_STEP_NANOS) / 1e9;
    lastNanos = nowNanos;
    messagesPerSecond += (messages - messagesPerSecond * seconds) / RATE_SECONDS;
    overflowingTicks = overflowing ? Math.min(OVERFLOWING_TICKS, overflowingTicks + 1) : 0;

    double perSecond;
    if (overflowingTicks == OVERFLOWING_TICKS) {
      perSecond = HURRY_PER_SECOND;
    } else if (isBehind(behindNanos, nowNanos)) {
      perSecond = RISE_PER_SECOND;
    } else {
      perSecond = messagesPerSecond < tooManyPerSecond / 2 ? -HURRY_PER_SECOND : -FALL_PER_SECOND;
    }
    if (perSecond > 0) {
      tooManyPerSecond = messagesPerSecond;
    }
    level = Math.max(0, Math.min(2, level + perSecond * seconds));
    return level;
  }

  private boolean isBehind(long behindNanos, long nowNanos) {
    return level == 0
        ? Math.min(behindNanos, nowNanos - startNanos - COMPILING_NANOS) > ONSET_NANOS
        : behindNanos > BEHIND_NANOS;
  }

  /** The share of new work that is not dropped unanswered. */
  static double shareLookedAt(double level) {
    return level <= 1 ? 1 : Math.pow(LEAST_TAKEN, level - 1);
  }

  static double shareRefused(double level) {
    return MOST_REFUSED * Math.min(1, level);
  }

  /**
   * The share to refuse of what triage lets by. When that is little, time is better spent on calls.
   *
   * @param offered the new work in the last tick
   * @param passed how much of it triage let by, which drops nothing of a stream
   * @param least how much of that is not refused in any case
   */
  static double shareRefused(double level, int offered, int passed, double least) {
    if (level <= 1) {
      return shareRefused(level);
    }
    double taken = Math.pow(1 - MOST_REFUSED, 2 - level) * shareLookedAt(level);
    double wanted = Math.max(taken * offered, least);
    return passed <= wanted ? 0 : Math.min(MOST_REFUSED, 1 - wanted / passed);
  }
}
