package org.sipweir.internal.tools.plot;

import java.math.BigDecimal;
import java.math.MathContext;
import java.text.FieldPosition;
import java.text.NumberFormat;
import java.text.ParsePosition;
import java.util.Locale;

/** Tick labels that stay short from 1e-300 to 1e300 and are the same in every locale. */
final class TickFormat extends NumberFormat {
  private static final MathContext DIGITS = new MathContext(8);

  @Override
  public StringBuffer format(double value, StringBuffer text, FieldPosition position) {
    if (!Double.isFinite(value)) {
      return text;
    }
    BigDecimal rounded = new BigDecimal(value, DIGITS).stripTrailingZeros();
    int exponent = rounded.precision() - rounded.scale() - 1;
    if (exponent >= -4 && exponent < 7) {
      return text.append(rounded.toPlainString());
    }
    String mantissa = rounded.scaleByPowerOfTen(-exponent).toPlainString();
    return text.append(String.format(Locale.ROOT, "%se%d", mantissa, exponent));
  }

  @Override
  public StringBuffer format(long value, StringBuffer text, FieldPosition position) {
    return format((double) value, text, position);
  }

  @Override
  public Number parse(String text, ParsePosition position) {
    throw new UnsupportedOperationException("tick labels are only written");
  }
}
