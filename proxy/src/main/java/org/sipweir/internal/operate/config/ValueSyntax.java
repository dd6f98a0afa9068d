package org.sipweir.internal.operate.config;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How one kind of value is written, the same after a flag as in the file.
 *
 * @param label what help shows in place of the value
 * @param read throws {@link IllegalArgumentException} with the cause in the operator's terms
 */
record ValueSyntax<T>(String label, Function<String, T> read, Function<T, String> write) {
  private static final String DECIMAL = "[0-9]{1,9}(?:\\.[0-9]{1,9})?|\\.[0-9]{1,9}";
  private static final Pattern DURATION =
      Pattern.compile("(" + DECIMAL + ") *(ms|s|min|m|h)", Pattern.CASE_INSENSITIVE);

  static final ValueSyntax<Path> FILE = new ValueSyntax<>("FILE", Path::of, Path::toString);

  static final ValueSyntax<Boolean> SWITCH =
      new ValueSyntax<>("on|off", ValueSyntax::isOn, on -> on ? "on" : "off");

  static final ValueSyntax<Double> SHARE =
      new ValueSyntax<>("SHARE", ValueSyntax::share, ValueSyntax::plain);

  static final ValueSyntax<Double> WEIGHT =
      new ValueSyntax<>("N", text -> positive(text, "a weight"), ValueSyntax::plain);
  static final ValueSyntax<Double> RATE =
      new ValueSyntax<>(
          "N", text -> positive(text, "a number of calls a second"), ValueSyntax::plain);

  static ValueSyntax<Integer> whole(int least, int most) {
    return new ValueSyntax<>(
        "N",
        text -> {
          long value = text.matches("[0-9]{1,18}") ? Long.parseLong(text) : -1;
          require(
              value >= least && value <= most,
              text,
              "a whole number from " + least + " to " + most);
          return (int) value;
        },
        String::valueOf);
  }

  /** A duration always carries its unit: 200 could as well be seconds as milliseconds. */
  static ValueSyntax<Duration> duration(Duration least, Duration most) {
    return new ValueSyntax<>(
        "TIME",
        text -> {
          Duration value = text.equals("0") ? Duration.ZERO : duration(text);
          require(
              value.compareTo(least) >= 0 && value.compareTo(most) <= 0,
              text,
              "a time from " + withUnit(least) + " to " + withUnit(most));
          return value;
        },
        ValueSyntax::withUnit);
  }

  /** One of an enum's constants, in any letter case, with a hyphen for the underscore. */
  static <E extends Enum<E>> ValueSyntax<E> choice(E[] constants) {
    return choice(constants, constant -> lower(constant.name()).replace('_', '-'));
  }

  static <E> ValueSyntax<E> choice(E[] constants, Function<E, String> word) {
    List<String> words = Arrays.stream(constants).map(word).toList();
    String label = String.join("|", words);
    return new ValueSyntax<>(
        label,
        text -> {
          String given = lower(text).replaceAll(" *, *", ",");
          // Tools that rewrite YAML turn a bare on or off into true or false.
          int index = words.indexOf(given.replaceAll("^true$", "on").replaceAll("^false$", "off"));
          require(index >= 0, text, "one of " + label + Spelling.hint(given, words));
          return constants[index];
        },
        word);
  }

  /** Text that matches a pattern, which {@code meaning} puts in words. */
  static ValueSyntax<String> text(String label, String pattern, String meaning) {
    return new ValueSyntax<>(
        label,
        text -> {
          require(text.matches(pattern), text, meaning);
          return text;
        },
        text -> text);
  }

  static void require(boolean valid, String text, String expected) {
    if (!valid) {
      throw new IllegalArgumentException("'" + text + "' is not " + expected);
    }
  }

  static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  private static boolean isOn(String text) {
    boolean on = text.matches("(?i)on|true|yes");
    require(on || text.matches("(?i)off|false|no"), text, "on or off");
    return on;
  }

  private static double share(String text) {
    String number = text.replaceFirst(" *%$", "");
    double value = number.matches(DECIMAL) ? Double.parseDouble(number) : Double.NaN;
    value /= number.equals(text) ? 1 : 100;
    require(value <= 1, text, "a share from 0 to 1, or from 0% to 100%");
    return value;
  }

  private static double positive(String text, String what) {
    double value = text.matches(DECIMAL) ? Double.parseDouble(text) : 0;
    require(value > 0, text, what + " above 0, such as 2 or 0.5");
    return value;
  }

  private static Duration duration(String text) {
    Matcher parts = DURATION.matcher(text);
    require(parts.matches(), text, "a time with its unit, such as 200ms, 10s, 20m or 1h");
    long unitMillis =
        switch (lower(parts.group(2))) {
          case "ms" -> 1;
          case "s" -> 1_000;
          case "h" -> 3_600_000;
          default -> 60_000;
        };
    return Duration.ofNanos(Math.round(Double.parseDouble(parts.group(1)) * unitMillis * 1e6));
  }

  private static String withUnit(Duration value) {
    if (value.toNanosPart() != 0) {
      return plain(value.toNanos() / 1e6) + "ms";
    }
    long seconds = value.toSeconds();
    if (seconds == 0 || seconds % 60 != 0) {
      return seconds + "s";
    }
    return seconds % 3_600 == 0 ? value.toHours() + "h" : value.toMinutes() + "m";
  }

  private static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }
}
