package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Trip;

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
  void add(Trip trip) {
    added++;
    sentAt[slot(0)] = trip.sentAt();
    nanos[slot(0)] = trip.nanos();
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
