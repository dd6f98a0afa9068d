package org.sipweir.internal.operate.metrics;

import java.util.Arrays;
import java.util.concurrent.atomic.LongAdder;

/** Delays in fixed buckets. Recording is two additions: no clock, lock or allocation. */
final class DelayHistogram {
  /** Finest around the default delay target and T1, and up to a transaction's 32 s. */
  private static final long[] BOUNDS_MILLIS = {
    5, 10, 25, 50, 100, 150, 200, 250, 350, 500, 1_000, 2_000, 4_000, 8_000, 32_000
  };

  private final LongAdder[] buckets = new LongAdder[BOUNDS_MILLIS.length + 1];
  private final LongAdder sumMicros = new LongAdder();

  DelayHistogram() {
    Arrays.setAll(buckets, bucket -> new LongAdder());
  }

  /** The upper bound of each bucket; the last is infinite. */
  static double[] boundsSeconds() {
    double[] bounds = new double[BOUNDS_MILLIS.length + 1];
    for (int i = 0; i < bounds.length; i++) {
      bounds[i] = i < BOUNDS_MILLIS.length ? BOUNDS_MILLIS[i] / 1e3 : Double.POSITIVE_INFINITY;
    }
    return bounds;
  }

  void record(long delayNanos) {
    int bucket = 0;
    while (bucket < BOUNDS_MILLIS.length && delayNanos > BOUNDS_MILLIS[bucket] * 1_000_000) {
      bucket++;
    }
    buckets[bucket].increment();
    sumMicros.add(delayNanos / 1_000);
  }

  long[] counts() {
    return Arrays.stream(buckets).mapToLong(LongAdder::sum).toArray();
  }

  double sumSeconds() {
    return sumMicros.sum() / 1e6;
  }
}
