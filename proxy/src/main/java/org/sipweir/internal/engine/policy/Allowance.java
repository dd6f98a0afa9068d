package org.sipweir.internal.engine.policy;

/** A leaky bucket, kept as the time at which it will be empty. */
public final class Allowance {
  private final long intervalNanos;
  private long emptyAtNanos;

  public Allowance(int perSecond, long nowNanos) {
    intervalNanos = 1_000_000_000L / perSecond;
    emptyAtNanos = nowNanos;
  }

  /** Takes one, unless the bucket already holds {@code burst}. */
  public boolean take(int burst, long nowNanos) {
    long level = nanosUntilEmpty(nowNanos) + intervalNanos;
    if (level > burst * intervalNanos) {
      return false;
    }
    emptyAtNanos = nowNanos + level;
    return true;
  }

  public long nanosUntilEmpty(long nowNanos) {
    return Math.max(0, emptyAtNanos - nowNanos);
  }
}
