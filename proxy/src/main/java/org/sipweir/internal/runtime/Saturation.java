package org.sipweir.internal.runtime;

import java.util.concurrent.TimeUnit;

/**
 * Decides what share of new work to refuse because sipweir itself cannot keep up. The share grows
 * while input stands in a queue and shrinks while it does not, so it settles where the loop just
 * keeps pace. Owned by one loop.
 */
final class Saturation {
  /** Longer than a burst, a collection or a CPU quota's period, and shorter than T1. */
  private static final long ONSET_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  /** Once saturation is known, a shorter queue is evidence enough. */
  private static final long BEHIND_NANOS = TimeUnit.MILLISECONDS.toNanos(120);

  /** A stall counts as no more than this, so that one alone moves the share little. */
  private static final long LONGEST_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final double RISE_PER_SECOND = 1;
  private static final double FALL_PER_SECOND = 0.25;

  /** Some calls always get through: a flood that cannot even be refused must not stop them all. */
  private static final double MOST = 0.98;

  private double share;
  private long lastNanos;

  Saturation(long nowNanos) {
    lastNanos = nowNanos;
  }

  /**
   * The share to refuse from now on.
   *
   * @param behindNanos for how long input has been waiting without a break
   */
  double update(long behindNanos, long nowNanos) {
    double seconds = Math.min(nowNanos - lastNanos, LONGEST_STEP_NANOS) / 1e9;
    lastNanos = nowNanos;
    if (behindNanos > (share == 0 ? ONSET_NANOS : BEHIND_NANOS)) {
      share = Math.min(MOST, share + RISE_PER_SECOND * seconds);
    } else {
      share = Math.max(0, share - FALL_PER_SECOND * seconds);
    }
    return share;
  }
}
