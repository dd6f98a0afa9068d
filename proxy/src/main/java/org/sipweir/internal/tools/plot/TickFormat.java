package org.sipweir.internal.tools.plot;

import java.math.MathContext;
import java.text.FieldPosition;
import java.text.NumberFormat;
import java.text.ParsePosition;
import org.sipweir.internal.tools.text.Numbers;

/** Tick labels that stay short from 1e-300 to 1e300 and are the same in every locale. */
final class TickFormat extends NumberFormat {
  private static final MathContext DIGITS = new MathContext(8);

  @Override
  public StringBuffer format(double value, StringBuffer text, FieldPosition position) {
    return Double.isFinite(value) ? text.append(Numbers.rounded(value, DIGITS)) : text;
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
