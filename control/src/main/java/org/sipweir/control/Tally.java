package org.sipweir.control;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * What one pool has seen of one server. That pool's thread is the only writer, so a write is a
 * plain store; any thread may read. The backlog, which other threads read for every decision, has a
 * cache line to itself, so a flood of refusals does not disturb them.
 */
final class Tally {
  private static final int PADDING = 16;
  private static final int KINDS = Work.values().length;
  private static final int BACKLOG = PADDING;
  private static final int HELD = BACKLOG + 1;
  private static final int COUNTS = HELD + PADDING;
  private static final int MARKS = COUNTS + Count.ALL.length;
  private static final int MODE_NANOS = MARKS + Mark.values().length;
  private static final int REJECTIONS = MODE_NANOS + Mode.values().length;
  private static final int FRONTS = REJECTIONS + 2 * KINDS;

  final Outcomes outcomes = new Outcomes();
  private final AtomicLongArray slots = new AtomicLongArray(FRONTS + 2 * Front.COUNT + PADDING);

  int backlog() {
    return (int) slots.getAcquire(BACKLOG);
  }

  void addBacklog(int delta) {
    add(BACKLOG, delta);
  }

  int held() {
    return (int) slots.getAcquire(HELD);
  }

  void addHeld(int delta) {
    add(HELD, delta);
  }

  long get(Count count) {
    return slots.getAcquire(COUNTS + count.index);
  }

  void add(Count count, long delta) {
    add(COUNTS + count.index, delta);
  }

  long get(Mark mark) {
    return slots.getAcquire(MARKS + mark.index);
  }

  void set(Mark mark, long value) {
    slots.setRelease(MARKS + mark.index, value);
  }

  long nanosIn(Mode mode) {
    return slots.getAcquire(MODE_NANOS + mode.index);
  }

  void addNanosIn(Mode mode, long nanos) {
    add(MODE_NANOS + mode.index, nanos);
  }

  /** The server's 503s to new work, with Retry-After ({@code explicit}) or bare. */
  long rejections(Work kind, boolean explicit) {
    return slots.getAcquire(REJECTIONS + 2 * kind.index + (explicit ? 1 : 0));
  }

  void addRejection(Work kind, boolean explicit) {
    add(REJECTIONS + 2 * kind.index + (explicit ? 1 : 0), 1);
  }

  long frontSentAt(int front) {
    return slots.getAcquire(FRONTS + 2 * front);
  }

  long frontTrip(int front) {
    return slots.getAcquire(FRONTS + 2 * front + 1);
  }

  void setFront(int front, long sentAt, long trip) {
    slots.setRelease(FRONTS + 2 * front + 1, trip);
    slots.setRelease(FRONTS + 2 * front, sentAt);
  }

  private void add(int slot, long delta) {
    slots.setRelease(slot, slots.getPlain(slot) + delta);
  }
}
