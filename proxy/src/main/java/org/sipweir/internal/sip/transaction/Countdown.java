package org.sipweir.internal.sip.transaction;

/**
 * Counts things until their deadlines, without knowing them one by one. A thing leaves the count up
 * to 17 ms late, and after 137 s at the latest. Owned by one event loop.
 */
final class Countdown {
  private static final int SLOT_BITS = 24;
  private static final int SLOTS = 1 << 13;

  private final int[] leaving = new int[SLOTS];
  private int current;
  private long currentStartNanos;
  private int size;

  Countdown(long nowNanos) {
    currentStartNanos = nowNanos;
  }

  int size() {
    return size;
  }

  void add(long dueNanos) {
    long ahead = Math.min(SLOTS - 1, Math.max(0, dueNanos - currentStartNanos) >> SLOT_BITS);
    leaving[(int) (current + ahead) % SLOTS]++;
    size++;
  }

  void advance(long nowNanos) {
    for (; (nowNanos - currentStartNanos) >> SLOT_BITS > 0; currentStartNanos += 1 << SLOT_BITS) {
      size -= leaving[current];
      leaving[current] = 0;
      current = (current + 1) % SLOTS;
    }
  }
}
