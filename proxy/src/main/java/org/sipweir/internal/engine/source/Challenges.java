package org.sipweir.internal.engine.source;

/**
 * Remembers to whom each nonce and opaque value of the servers' challenges went. A UDP sender that
 * repeats one which went to its address, and to no other, must be at that address. The second
 * condition matters, as Asterisk and Kamailio give everyone the same nonce for a second.
 * Thread-safe.
 */
final class Challenges {
  private static final int SLOTS = 1 << 16;

  /** Sources that no sender can be: as IPv6 prefixes they are multicast. */
  private static final long SEVERAL = 0xff00L << 48;

  private static final long MET = SEVERAL + 1;

  private final long[] values = new long[SLOTS];
  private final long[] sources = new long[SLOTS];

  /** A value, as its keyed hash, has gone to a source. */
  synchronized void onSent(long value, long source) {
    int slot = slotOf(value);
    if (values[slot] != value) {
      values[slot] = value;
      sources[slot] = source;
    } else if (sources[slot] != source) {
      sources[slot] = SEVERAL;
    }
  }

  /**
   * A server has accepted a password with this value. Phones try such a one again when it is old.
   */
  synchronized void onMet(long value) {
    values[slotOf(value)] = value;
    sources[slotOf(value)] = MET;
  }

  synchronized boolean wasMet(long value) {
    return values[slotOf(value)] == value && sources[slotOf(value)] == MET;
  }

  synchronized boolean wentOnlyTo(long value, long source) {
    return values[slotOf(value)] == value && sources[slotOf(value)] == source;
  }

  private static int slotOf(long value) {
    return (int) value & (SLOTS - 1);
  }
}
