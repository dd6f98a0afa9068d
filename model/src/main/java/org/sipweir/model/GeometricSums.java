package org.sipweir.model;

/**
 * Sums over the first n partial sums g(k) = 1 + r + ... + r^(k-1) of a geometric series.
 *
 * <p>Their closed forms cancel when r is near 1, which is where a busy server works. Doubling n bit
 * by bit takes O(log n) steps and only adds. All values are held divided by max(1, r)^n, so they
 * cannot overflow, and are given out as logarithms.
 */
final class GeometricSums {
  private final double logScale;
  private double terms;
  private double power = 1; // min(1, r)^terms
  private double shrink = 1; // 1 / max(1, r)^terms
  private double last;
  private double sum;
  private double moment;

  GeometricSums(double logRatio, int n) {
    logScale = n * Math.max(0, logRatio);
    double onePower = Math.exp(Math.min(0, logRatio));
    double oneShrink = Math.exp(Math.min(0, -logRatio));
    for (int bit = Integer.highestOneBit(n); bit > 0; bit >>= 1) {
      append(terms, power, shrink, last, sum, moment);
      if ((n & bit) != 0) {
        append(1, onePower, oneShrink, oneShrink, oneShrink, 0);
      }
    }
  }

  /** Extends the run by another of m terms, using g(n + k) = g(n) + r^n g(k). */
  private void append(
      double m,
      double itsPower,
      double itsShrink,
      double itsLast,
      double itsSum,
      double itsMoment) {
    moment = itsShrink * (moment + m * sum + m * (m - 1) / 2 * last) + power * itsMoment;
    sum = itsShrink * (sum + m * last) + power * itsSum;
    last = itsShrink * last + power * itsLast;
    power *= itsPower;
    shrink *= itsShrink;
    terms += m;
  }

  /** The logarithm of g(n). */
  double logLast() {
    return logScale + Math.log(last);
  }

  /** The logarithm of g(1) + ... + g(n). */
  double logSum() {
    return logScale + Math.log(sum);
  }

  /** The logarithm of the sum of g(k) times a count that steps down by 1 to {@code end}. */
  double logSumFallingTo(int end) {
    return logScale + Math.log(end * sum + moment);
  }

  /**
   * The same for a count that steps up to {@code end}. As g grows, little is lost by subtracting.
   */
  double logSumRisingTo(int end) {
    return logScale + Math.log(end * sum - moment);
  }
}
