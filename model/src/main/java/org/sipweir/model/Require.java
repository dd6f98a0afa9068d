package org.sipweir.model;

/** Range checks. Each is written so that NaN fails it. */
final class Require {
  private Require() {}

  static void positive(String name, double value) {
    that(value > 0 && Double.isFinite(value), name, "a finite number above 0", value);
  }

  static void nonNegative(String name, double value) {
    that(value >= 0 && Double.isFinite(value), name, "a finite number, 0 or more", value);
  }

  static void atLeast(String name, int value, int least) {
    if (value < least) {
      throw outOfRange(name, "at least " + least, value);
    }
  }

  static void between(String name, int value, int least, int most) {
    if (value < least || value > most) {
      throw outOfRange(name, "from " + least + " to " + most, value);
    }
  }

  /** Refuses a size that the model allows but that would take too long or too much memory. */
  static void solvable(String name, double value, double most) {
    if (!(value <= most)) {
      throw outOfRange(name, "at most " + show(most) + " (more is too large to solve)", value);
    }
  }

  /** Refuses rates so far apart that products of their ratios would leave the range of a double. */
  static void comparable(String name, double rate, double fastest) {
    that(
        rate == 0 || rate / fastest >= 1e-100,
        name,
        "at least 1e-100 times the fastest rate",
        rate);
  }

  static void above(String name, int value, String otherName, int other) {
    if (value <= other) {
      throw outOfRange(name, "above " + otherName + " (" + other + ")", value);
    }
  }

  static void that(boolean holds, String name, String range, double value) {
    if (!holds) {
      throw outOfRange(name, range, value);
    }
  }

  /** The ranges that the exact and the lumped bilevel model share. */
  static void bilevel(
      double lambda1, double lambda2, double mu1, double mu2, int low, int high, int limit) {
    nonNegative("lambda1", lambda1);
    nonNegative("lambda2", lambda2);
    that(lambda1 + lambda2 > 0, "lambda2", "above 0 when lambda1 is 0", lambda2);
    that(Double.isFinite(lambda1 + lambda2), "lambda2", "finite when added to lambda1", lambda2);
    positive("mu1", mu1);
    positive("mu2", mu2);
    atLeast("low", low, 1);
    above("high", high, "low", low);
    above("limit", limit, "high", high);
  }

  static OutOfRangeException outOfRange(String name, String range, double value) {
    return new OutOfRangeException(name, range, show(value));
  }

  /** A number as a person would type it: 3 rather than 3.0. */
  static String show(double value) {
    boolean whole = value == Math.rint(value) && Math.abs(value) < 1e15;
    return whole ? Long.toString((long) value) : Double.toString(value);
  }
}
