package org.sipweir.internal.tools.plan;

/** What a number measures. The models take any unit of time, so its name is passed in. */
enum Unit {
  NONE(""),
  FRACTION("fraction"),
  PROBABILITY("probability"),
  LOAD("erlangs"),
  REQUESTS("requests"),
  CALLS("calls"),
  DEPARTURES("departures"),
  COPIES("copies"),
  SOURCES("sources"),
  TIME("%s"),
  TIME_SQUARED("%s^2"),
  RATE("1/%s"),
  REQUEST_RATE("requests/%s");

  private final String pattern;

  Unit(String pattern) {
    this.pattern = pattern;
  }

  String label(String timeUnit) {
    return pattern.replace("%s", timeUnit);
  }
}
