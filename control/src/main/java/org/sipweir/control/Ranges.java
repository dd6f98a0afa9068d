package org.sipweir.control;

/** Checks of arguments, each naming the value and its range. */
final class Ranges {
  private Ranges() {}

  static double share(String what, double value) {
    return check(value >= 0 && value <= 1, what, "from 0 to 1", value);
  }

  static double positive(String what, double value) {
    return check(value > 0 && Double.isFinite(value), what, "above 0", value);
  }

  static double notNegative(String what, double value) {
    return check(value >= 0 && Double.isFinite(value), what, "0 or more", value);
  }

  private static double check(boolean valid, String what, String range, double value) {
    if (!valid) {
      throw new IllegalArgumentException(what + " must be " + range + ", but is " + value);
    }
    return value;
  }
}
