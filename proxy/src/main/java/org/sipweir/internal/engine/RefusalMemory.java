package org.sipweir.internal.engine;

/**
 * Remembers refused requests for 64*T1 in fixed memory, so that a repeat cannot win a second draw
 * and ring a phone for a caller who has left (RFC 3261 section 8.2.7).
 *
 * <p>A key's low bits choose a set of eight entries, which is one cache line. An entry holds the
 * key's high 40 bits and the second of the refusal. A full set forgets its oldest, so only a flood
 * of over 10,000 a second shortens the memory.
 */
final class RefusalMemory {
  private static final int WAYS = 8;
  private static final int SETS = 1 << 16;
  private static final int TIME_BITS = 24;
  private static final long TIME_MASK = (1L << TIME_BITS) - 1;
  private static final int SECOND_SHIFT = 30; // 1.07 s, near enough

  /** Empty until the first refusal, which many a proxy never makes. */
  private long[] entries = {};

  private long latestNanos;

  void add(long key, long nowNanos) {
    entries = entries.length > 0 ? entries : new long[SETS * WAYS];
    latestNanos = nowNanos;
    int set = setOf(key);
    // Newest first: the oldest falls off the end, and a search finds the latest refusal.
    System.arraycopy(entries, set, entries, set + 1, WAYS - 1);
    entries[set] = (key & ~TIME_MASK) | ((nowNanos >> SECOND_SHIFT) & TIME_MASK);
  }

  boolean contains(long key, long forNanos, long nowNanos) {
    if (entries.length == 0 || nowNanos - latestNanos > forNanos + (2L << SECOND_SHIFT)) {
      return false; // without a cache miss, while nothing is being refused
    }
    int set = setOf(key);
    for (int i = set; i < set + WAYS; i++) {
      if (((entries[i] ^ key) & ~TIME_MASK) == 0) {
        return (((nowNanos >> SECOND_SHIFT) - entries[i]) & TIME_MASK)
            <= (forNanos >> SECOND_SHIFT) + 1;
      }
    }
    return false;
  }

  private static int setOf(long key) {
    return ((int) key & (SETS - 1)) * WAYS;
  }
}
