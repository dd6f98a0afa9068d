package org.sipweir.model;

/** Arithmetic on natural logarithms, for weights that outgrow a double. */
final class Logs {
  /** The logarithm of 0. */
  static final double ZERO = Double.NEGATIVE_INFINITY;

  private Logs() {}

  /** Returns log(e^a + e^b). */
  static double add(double a, double b) {
    double larger = Math.max(a, b);
    return larger == ZERO ? ZERO : larger + Math.log1p(Math.exp(Math.min(a, b) - larger));
  }

  static double add(double a, double b, double c) {
    return add(add(a, b), c);
  }

  /** The fraction that a part is of a total, kept from passing 1 by rounding. */
  static double share(double logPart, double logTotal) {
    return Math.min(1, Math.exp(logPart - logTotal));
  }
}
