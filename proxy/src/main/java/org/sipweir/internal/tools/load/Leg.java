package org.sipweir.internal.tools.load;

/** The work of one SIPp process: {@code rate} attempts a second, from second {@code start}. */
record Leg(int start, int seconds, int rate) {
  long attempts() {
    return (long) rate * seconds;
  }

  int end() {
    return start + seconds;
  }

  int rateAt(int second) {
    return start <= second && second < end() ? rate : 0;
  }
}
