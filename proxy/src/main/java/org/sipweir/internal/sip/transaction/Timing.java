package org.sipweir.internal.sip.transaction;

import java.time.Duration;

/** The timer values of RFC 3261 table 4, in nanoseconds. */
public record Timing(long t1) {
  private static final long SECOND = 1_000_000_000L;

  /** "Greater than 3 minutes". */
  static final long C = 185 * SECOND;

  static final long T4 = 5 * SECOND;

  public static Timing of(Duration t1) {
    return new Timing(t1.toNanos());
  }

  long t2() {
    return Math.max(4 * SECOND, t1);
  }

  /** Timers B, F, H, J, L and M. */
  public long timeout() {
    return 64 * t1;
  }

  long d() {
    return Math.max(32 * SECOND, timeout());
  }

  /** When a sender's Timer E has reached T2, and a 100 can no longer slow it down (RFC 4320). */
  long tryingDelay() {
    long delay = 0;
    for (long interval = t1; interval < t2(); interval *= 2) {
      delay += interval;
    }
    return delay;
  }
}
