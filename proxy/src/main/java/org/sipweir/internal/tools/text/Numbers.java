package org.sipweir.internal.tools.text;

import java.math.BigDecimal;
import java.math.MathContext;

/** Numbers as text, the same in every locale. */
public final class Numbers {
  private static final MathContext READABLE = new MathContext(6);

  private Numbers() {}

  /** Every digit of a finite value, without a pointless ".0". */
  public static String full(double value) {
    return isWhole(value) ? Long.toString((long) value) : Double.toString(value);
  }

  /** Six digits; "-" for a value that is undefined and "inf" for one without limit. */
  public static String readable(double value) {
    if (!Double.isFinite(value)) {
      return Double.isNaN(value) ? "-" : "inf";
    }
    return isWhole(value) ? full(value) : rounded(value, READABLE);
  }

  /** A finite value to so many digits, with an exponent if it would otherwise be long. */
  public static String rounded(double value, MathContext digits) {
    BigDecimal rounded = new BigDecimal(value, digits).stripTrailingZeros();
    int exponent = rounded.precision() - rounded.scale() - 1;
    return exponent >= -4 && exponent < 7
        ? rounded.toPlainString()
        : rounded.scaleByPowerOfTen(-exponent).toPlainString() + "e" + exponent;
  }

  public static boolean isWhole(double value) {
    return value == Math.rint(value) && Math.abs(value) < 1e12;
  }
}
