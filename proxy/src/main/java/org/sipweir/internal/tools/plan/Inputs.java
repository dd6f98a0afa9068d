package org.sipweir.internal.tools.plan;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The flags that were given, as typed. Reading one that is missing or malformed throws. */
record Inputs(Map<Flag, String> given) {
  Inputs with(Flag flag, double value) {
    var next = new LinkedHashMap<>(given);
    next.put(flag, flag.text(value));
    return new Inputs(next);
  }

  boolean has(Flag flag) {
    return given.containsKey(flag);
  }

  String text(Flag flag) {
    String text = given.get(flag);
    if (text == null) {
      throw new BadInput("missing " + flag.option());
    }
    return text;
  }

  double number(Flag flag) {
    return flag.number(text(flag));
  }

  double number(Flag flag, double otherwise) {
    return has(flag) ? number(flag) : otherwise;
  }

  int whole(Flag flag) {
    return (int) number(flag);
  }

  int whole(Flag flag, int otherwise) {
    return has(flag) ? whole(flag) : otherwise;
  }

  double[] list(Flag flag) {
    return Arrays.stream(text(flag).split(",", -1)).mapToDouble(flag::number).toArray();
  }

  boolean isOn(Flag flag) {
    return switch (given.getOrDefault(flag, "false").toLowerCase(Locale.ROOT)) {
      case "true", "on" -> true;
      case "false", "off" -> false;
      default -> throw flag.unreadable(text(flag));
    };
  }

  /** The values in a line, for a plot's small print. */
  String describe() {
    return given.entrySet().stream()
        .map(entry -> entry.getKey().name() + " " + entry.getValue())
        .collect(Collectors.joining(", "));
  }
}
