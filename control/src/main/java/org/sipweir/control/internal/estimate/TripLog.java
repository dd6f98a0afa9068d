package org.sipweir.control.internal.estimate;

import java.util.Arrays;
import org.sipweir.control.internal.observe.Trip;

/**
 * The latest round trips, by age: 0 is the last one added. They are kept as numbers in a ring,
 * since objects that live for seconds would slowly fill the heap's old generation.
 */
final class TripLog {
  private final long[] sentAt;
  private final long[] nanos;
  private final int[] ahead;
  private long added;
  private int size;

  TripLog(int capacity) {
    sentAt = new long[capacity];
    nanos = new long[capacity];
    ahead = new int[capacity];
  }

  /** Adds a trip, in place of the oldest if there is no room. */
  void add(Trip trip) {
    added++;
    size = Math.min(size + 1, nanos.length);
    sentAt[slot(0)] = trip.sentAt();
    nanos[slot(0)] = trip.nanos();
    ahead[slot(0)] = trip.departure().ahead();
  }

  int size() {
    return size;
  }

  long sentAt(int age) {
    return sentAt[slot(age)];
  }

  long nanos(int age) {
    return nanos[slot(age)];
  }

  /** The backlog that it joined. */
  int ahead(int age) {
    return ahead[slot(age)];
  }

  /** How many of the latest in a row were sent at an instant or after it. */
  int countSince(long instant) {
    int count = 0;
    while (count < size && sentAt(count) >= instant) {
      count++;
    }
    return count;
  }

  /** Forgets all but those. */
  void keepSince(long instant) {
    size = countSince(instant);
  }

  /** The lengths of up to so many of the latest, the shortest first. */
  long[] sorted(int most) {
    long[] sorted = new long[Math.min(most, size)];
    Arrays.setAll(sorted, this::nanos);
    Arrays.sort(sorted);
    return sorted;
  }

  private int slot(int age) {
    return (int) ((added - age) % nanos.length);
  }
}
