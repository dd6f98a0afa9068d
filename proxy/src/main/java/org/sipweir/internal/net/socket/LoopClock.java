package org.sipweir.internal.net.socket;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * The time that a loop tells its engine, kept so that a pause of sipweir is not taken for a
 * server's delay. A backend's datagram is told as of its arrival. Time must not run backwards for
 * it, so after a gap the backends are heard before anything is told the present. Owned by one loop.
 */
final class LoopClock {
  /** Shorter gaps are harmless, and too frequent to be worth a look at every backend. */
  private static final long GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  private final LongSupplier nanos;
  private final Runnable hearBackends;
  private long toldNanos;

  LoopClock(LongSupplier nanos, Runnable hearBackends) {
    this.nanos = nanos;
    this.hearBackends = hearBackends;
    toldNanos = nanos.getAsLong();
  }

  /** The present. Not to be asked while a message is in hand, since others may be delivered. */
  long now() {
    long now = nanos.getAsLong();
    if (now - toldNanos > GAP_NANOS) {
      hearBackends.run();
      now = nanos.getAsLong();
    }
    toldNanos = now;
    return now;
  }

  /** The time to tell for what came earlier. */
  long asOf(long arrivedNanos) {
    return later(toldNanos, arrivedNanos);
  }

  static long later(long oneNanos, long otherNanos) {
    return oneNanos - otherNanos > 0 ? oneNanos : otherNanos;
  }
}
