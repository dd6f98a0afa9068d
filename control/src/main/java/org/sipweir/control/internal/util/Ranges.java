package org.sipweir.control.internal.util;

/** Checks of arguments, each naming the value and its range. */
public final class Ranges {
  private Ranges() {}

  public static double share(String what, double value) {
    return check(value >= 0 && value <= 1, what, "from 0 to 1", value);
  }

  public static double positive(String what, double value) {
    return check(value > 0 && Double.isFinite(value), what, "above 0", value);
  }

  public static double notNegative(String what, double value) {
    return check(value >= 0 && Double.isFinite(value), what, "0 or more", value);
  }

  public static void upTo(String what, int value, int most) {
    check(value >= 0 && value <= most, what, "from 0 to " + most, value);
  }

  private static double check(boolean valid, String what, String range, double value) {
    if (!valid) {
      throw new IllegalArgumentException(what + " must be " + range + ", but is " + value);
    }
    return value;
  }
}
