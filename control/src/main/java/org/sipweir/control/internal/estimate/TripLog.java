package org.sipweir.control.internal.estimate;

import java.util.OptionalLong;

/**
 * The latest round trips, by age: 0 is the last one added. They are kept as numbers in a ring,
 * since objects that live for seconds would slowly fill the heap's old generation.
 */
final class TripLog {
  private final long[] sentAt;
  private final long[] nanos;
  private long added;

  TripLog(int capacity) {
    sentAt = new long[capacity];
    nanos = new long[capacity];
  }

  /** Adds a trip, in place of the oldest if there is no room. */
  void add(long tripSentAt, long tripNanos) {
    added++;
    sentAt[slot(0)] = tripSentAt;
    nanos[slot(0)] = tripNanos;
  }

  int size() {
    return (int) Math.min(added, nanos.length);
  }

  long sentAt(int age) {
    return sentAt[slot(age)];
  }

  long nanos(int age) {
    return nanos[slot(age)];
  }

  /** The trip that was sent at an instant, if it is still here. */
  OptionalLong nanosOf(long instant) {
    for (int age = 0; age < size(); age++) {
      if (sentAt(age) == instant) {
        return OptionalLong.of(nanos(age));
      }
    }
    return OptionalLong.empty();
  }

  /** How many of the latest in a row were sent at an instant or after it. */
  int countSince(long instant) {
    int count = 0;
    while (count < size() && sentAt(count) >= instant) {
      count++;
    }
    return count;
  }

  private int slot(int age) {
    return (int) ((added - age) % nanos.length);
  }
}
