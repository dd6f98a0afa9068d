package org.sipweir.internal.engine.source;

/**
 * Remembers to whom each nonce and opaque value of the servers' challenges went. A UDP sender that
 * repeats one which went to its address, and to no other, must be at that address. The second
 * condition matters, as Asterisk and Kamailio give everyone the same nonce for a second.
 * Thread-safe.
 */
final class Challenges {
  private static final int SLOTS = 1 << 16;

  /** A source that no sender can be: as an IPv6 prefix it is multicast. */
  private static final long SEVERAL = 0xff00L << 48;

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
  synchronized void onMet(long value, long source) {
    long met = metBy(source, value);
    values[slotOf(met)] = met;
  }

  synchronized boolean wasMet(long value, long source) {
    long met = metBy(source, value);
    return values[slotOf(met)] == met;
  }

  synchronized boolean wentOnlyTo(long value, long source) {
    return values[slotOf(value)] == value && sources[slotOf(value)] == source;
  }

  /** An entry of its own, or one phone's success would excuse all who were given the same nonce. */
  private static long metBy(long source, long value) {
    return value ^ Long.rotateLeft(source * 0x9e37_79b9_7f4a_7c15L, 32) ^ 1;
  }

  private static int slotOf(long value) {
    return (int) value & (SLOTS - 1);
  }
}
