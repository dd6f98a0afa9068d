package org.sipweir.control;

/**
 * Checks the presumption that an INVITE with only a 100 is ringing once a later request is
 * answered. It is false for a server that sends 100 early and answers other requests from another
 * queue. The two cases differ over time: callees take about as long under any load, while a hidden
 * queue makes the supposed ringing ever longer, and by more than it varies from call to call.
 */
final class RingAudit {
  /** Less than this is no ringing. */
  static final long NOTICEABLE = 50 * Time.MILLI;

  private static final double TOLERANCE = 4;
  private static final int CONVINCING = 4;

  /** The scatter rises quickly and falls slowly, so that a calm run of calls proves nothing. */
  private static final double RISE = 0.25;

  private static final double FALL = 0.03;

  private long last = Long.MAX_VALUE;
  private long beforeLast = Long.MAX_VALUE;
  private long least = Long.MAX_VALUE;
  private double scatter;
  private int suspects;

  /**
   * Notes a call that no later one has overtaken, and returns whether ringing has grown beyond
   * belief.
   *
   * @param nanos its time to a real answer, less any queueing that a witness has shown
   * @param witnessed whether a witness had overtaken it
   */
  boolean outgrown(long nanos, boolean witnessed) {
    if (last != Long.MAX_VALUE) {
      double step = Math.abs(nanos - last);
      scatter += (step - scatter) * (step > scatter ? RISE : FALL);
    }
    // The median of three, since the odd call is turned down at once.
    long median = Math.max(Math.min(nanos, last), Math.min(Math.max(nanos, last), beforeLast));
    least = Math.min(least, median);
    beforeLast = last;
    last = nanos;
    if (witnessed) {
      suspects = nanos - least > NOTICEABLE + least / 2.0 + TOLERANCE * scatter ? suspects + 1 : 0;
    }
    return suspects >= CONVINCING;
  }

  /** The shortest that ringing has been. */
  long leastNanos() {
    return least;
  }

  /** Starts afresh, because callees may have changed their ways. */
  void forget() {
    least = Long.MAX_VALUE;
    suspects = 0;
  }
}
