package org.sipweir.control.internal.util;

/** A rate, averaged with exponentially fading memory. */
public final class Average {
  private static final double NEGLIGIBLE = 1e-3;

  private final double memorySeconds;
  private double rate;

  public Average(double memorySeconds) {
    this.memorySeconds = memorySeconds;
  }

  public void add(double amount, double seconds) {
    rate = (rate * memorySeconds + amount) / (memorySeconds + seconds);
    if (amount == 0 && rate < NEGLIGIBLE) {
      rate = 0;
    }
  }

  public double rate() {
    return rate;
  }

  /** This rate over {@code whole}, or 0 if that is 0. */
  public double over(Average whole) {
    return whole.rate > 0 ? rate / whole.rate : 0;
  }
}
