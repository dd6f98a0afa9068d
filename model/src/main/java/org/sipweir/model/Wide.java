package org.sipweir.model;

/**
 * A number of 0 or more with a double's precision and no limit on its exponent.
 *
 * <p>The weights of a queue's states grow like load^n. Logarithms would hold them too, but lose a
 * little at each of a million steps.
 */
final class Wide {
  static final Wide ZERO = new Wide(0, Long.MIN_VALUE / 4);
  static final Wide ONE = of(1);

  /** A shift this large takes any mantissa to 0 or to infinity. */
  private static final int OUT_OF_REACH = 4096;

  private final double mantissa;
  private final long exponent;

  private Wide(double mantissa, long exponent) {
    this.mantissa = mantissa;
    this.exponent = exponent;
  }

  static Wide of(double value) {
    return normalised(value, 0);
  }

  private static Wide normalised(double mantissa, long exponent) {
    int shift = Math.getExponent(mantissa);
    return mantissa == 0 ? ZERO : new Wide(Math.scalb(mantissa, -shift), exponent + shift);
  }

  private static double shifted(double mantissa, long by) {
    return Math.scalb(mantissa, (int) Math.max(-OUT_OF_REACH, Math.min(OUT_OF_REACH, by)));
  }

  Wide plus(Wide other) {
    long common = Math.max(exponent, other.exponent);
    return normalised(
        shifted(mantissa, exponent - common) + shifted(other.mantissa, other.exponent - common),
        common);
  }

  Wide times(Wide other) {
    return normalised(mantissa * other.mantissa, exponent + other.exponent);
  }

  Wide times(double factor) {
    return times(of(factor));
  }

  Wide over(Wide divisor) {
    return normalised(mantissa / divisor.mantissa, exponent - divisor.exponent);
  }

  /** This divided by {@code divisor}, as a double. */
  double per(Wide divisor) {
    return shifted(mantissa / divisor.mantissa, exponent - divisor.exponent);
  }

  /** The fraction that this is of {@code total}, kept from passing 1 by rounding. */
  double shareOf(Wide total) {
    return Math.min(1, per(total));
  }
}
