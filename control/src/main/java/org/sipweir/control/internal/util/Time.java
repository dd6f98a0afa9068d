package org.sipweir.control.internal.util;

/**
 * Durations in nanoseconds. Inside this module an instant is counted from an origin an hour before
 * the group was made, so instants compare directly and 0 means "long ago".
 */
public final class Time {
  public static final long MILLI = 1_000_000;
  public static final long SECOND = 1_000 * MILLI;
  public static final long HOUR = 3_600 * SECOND;

  private Time() {}

  public static double seconds(long nanos) {
    return nanos / (double) SECOND;
  }

  public static double seconds(double nanos) {
    return nanos / SECOND;
  }
}
