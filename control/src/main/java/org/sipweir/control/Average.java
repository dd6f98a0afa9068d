package org.sipweir.control;

/** A rate, averaged with exponentially fading memory. */
final class Average {
  private static final double NEGLIGIBLE = 1e-3;

  private final double memorySeconds;
  private double rate;

  Average(double memorySeconds) {
    this.memorySeconds = memorySeconds;
  }

  void add(double amount, double seconds) {
    rate = (rate * memorySeconds + amount) / (memorySeconds + seconds);
    if (amount == 0 && rate < NEGLIGIBLE) {
      rate = 0;
    }
  }

  double rate() {
    return rate;
  }

  /** This rate over {@code whole}, or 0 if that is 0. */
  double over(Average whole) {
    return whole.rate > 0 ? rate / whole.rate : 0;
  }
}
