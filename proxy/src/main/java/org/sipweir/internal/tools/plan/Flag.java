package org.sipweir.internal.tools.plan;

import java.math.BigDecimal;
import org.sipweir.internal.tools.text.Numbers;

/**
 * An input of a {@link Calculator}.
 *
 * @param name without the dashes
 * @param range the values allowed, in words, for help and errors
 * @param absent what applies when it is left out, in words; empty if it is required
 */
record Flag(String name, Kind kind, Unit unit, String meaning, String range, String absent) {
  enum Kind {
    NUMBER("X", "a number"),
    WHOLE("N", "a whole number"),
    DURATION("TIME", "a time such as 200ms or 1.5s"),
    LIST("X,X...", "a list of numbers"),
    SWITCH("true|false", "true or false"),
    WORD("NAME", "a name");

    final String placeholder;
    final String words;

    Kind(String placeholder, String words) {
      this.placeholder = placeholder;
      this.words = words;
    }
  }

  static Flag of(String name, Kind kind, Unit unit, String meaning, String range) {
    return new Flag(name, kind, unit, meaning, range, "");
  }

  static Flag rate(String name, String meaning, String range) {
    return of(name, Kind.NUMBER, Unit.RATE, meaning, range);
  }

  static Flag time(String name, String meaning, String range) {
    return of(name, Kind.NUMBER, Unit.TIME, meaning, range);
  }

  static Flag count(String name, String meaning, String range) {
    return of(name, Kind.WHOLE, Unit.REQUESTS, meaning, range);
  }

  static Flag toggle(String name, String meaning) {
    return of(name, Kind.SWITCH, Unit.NONE, meaning, "").byDefault("false");
  }

  Flag byDefault(String words) {
    return new Flag(name, kind, unit, meaning, range, words);
  }

  String option() {
    return "--" + name;
  }

  boolean isRequired() {
    return absent.isEmpty();
  }

  boolean isNumeric() {
    return kind == Kind.NUMBER || kind == Kind.WHOLE || kind == Kind.DURATION;
  }

  String help() {
    return meaning
        + (range.isEmpty() ? "." : "; " + range + ".")
        + (isRequired() ? "" : " Default: " + absent + ".");
  }

  /** Reads one decimal number; a duration comes back in seconds. */
  double number(String text) {
    String digits = text.strip();
    int shift = 0;
    if (kind == Kind.DURATION) {
      if (!digits.endsWith("s")) {
        throw unreadable(text);
      }
      shift = digits.endsWith("ms") ? 3 : 0;
      digits = digits.replaceFirst("m?s$", "");
    }
    try {
      double value = new BigDecimal(digits).scaleByPowerOfTen(-shift).doubleValue();
      if (!Double.isFinite(value) || (kind == Kind.WHOLE && value != (int) value)) {
        throw unreadable(text);
      }
      return value;
    } catch (NumberFormatException | ArithmeticException notDecimal) {
      throw unreadable(text);
    }
  }

  /** The text that {@link #number} reads as this value. */
  String text(double value) {
    return Numbers.full(value) + (kind == Kind.DURATION ? "s" : "");
  }

  BadInput unreadable(String text) {
    String wanted = kind == Kind.WORD ? range : kind.words + (range.isEmpty() ? "" : ", " + range);
    return new BadInput(option() + " must be " + wanted + ", not '" + text + "'");
  }
}
