package org.sipweir.control.internal.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.sipweir.control.internal.observe.Departure;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

class TripBatchTest {
  private final SplittableRandom random = new SplittableRandom(1);
  private final TripBatch batch = new TripBatch();
  private long now;

  /** Adds trips, one in each interval, until they complete a batch. */
  private Level complete(long jitter, long interval) {
    while (true) {
      now += interval;
      long nanos = Time.MILLI + random.nextLong(jitter);
      var departure = new Departure(0, 0, 0, now);
      Level level = batch.add(new Trip(Witness.PROBE, departure, nanos, false, true, true));
      if (level != null && batch.isEmpty()) {
        return level;
      }
    }
  }

  @Test
  void theMoreJitterTheMoreTripsItTakes() {
    assertThat(complete(Time.MILLI, Time.MILLI).samples()).isEqualTo(9);
    assertThat(complete(15 * Time.MILLI, Time.MILLI).samples()).isBetween(18, 72);
    assertThat(complete(Time.SECOND, Time.MILLI).samples()).isEqualTo(288);
  }

  @Test
  void rareTripsAreNotAwaitedForLong() {
    assertThat(complete(Time.SECOND, Time.SECOND).samples()).isEqualTo(36);
  }

  @Test
  void whatWasSentBeforeARestartDoesNotCount() {
    batch.restart(5 * Time.SECOND);
    complete(Time.MILLI, Time.SECOND);
    assertThat(now).isEqualTo(13 * Time.SECOND);
  }
}
