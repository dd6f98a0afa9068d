package org.sipweir.control.internal.decide;

import org.sipweir.control.internal.util.Time;

/** The leaky bucket of RFC 7415, counted in requests so that its rate may change at any time. */
final class LeakyBucket {
  private double level;
  private long leakedAt;

  /** The pressure on one more request, with {@code burst} allowed at once and more on claims. */
  double pressure(double rate, double burst, double claims, long now) {
    // Requests that had to pass are paid off, but for no more than a second.
    level = Math.min(level, burst + claims + rate);
    level = Math.max(0, level - rate * Time.seconds(now - leakedAt));
    leakedAt = now;
    return level <= burst ? Pressure.NONE : Pressure.past(level - burst, claims);
  }

  void add() {
    level++;
  }
}
