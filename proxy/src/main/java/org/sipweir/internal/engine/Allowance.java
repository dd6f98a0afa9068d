package org.sipweir.internal.engine;

/** A leaky bucket, kept as the time at which it will be empty. */
final class Allowance {
  private final long intervalNanos;
  private long emptyAtNanos;

  Allowance(int perSecond, long nowNanos) {
    intervalNanos = 1_000_000_000L / perSecond;
    emptyAtNanos = nowNanos;
  }

  /** Takes one, unless the bucket already holds {@code burst}. */
  boolean take(int burst, long nowNanos) {
    long level = nanosUntilEmpty(nowNanos) + intervalNanos;
    if (level > burst * intervalNanos) {
      return false;
    }
    emptyAtNanos = nowNanos + level;
    return true;
  }

  long nanosUntilEmpty(long nowNanos) {
    return Math.max(0, emptyAtNanos - nowNanos);
  }
}
