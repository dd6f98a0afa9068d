package org.sipweir.control;

/**
 * Durations in nanoseconds. Inside this package an instant is counted from an origin an hour before
 * the group was made, so instants compare directly and 0 means "long ago".
 */
final class Time {
  static final long MILLI = 1_000_000;
  static final long SECOND = 1_000 * MILLI;
  static final long HOUR = 3_600 * SECOND;

  private Time() {}

  static double seconds(long nanos) {
    return nanos / (double) SECOND;
  }

  static double seconds(double nanos) {
    return nanos / SECOND;
  }
}
