package org.sipweir.control.internal.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.sipweir.control.internal.observe.Departure;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;

class TripLogTest {
  @Test
  void itHoldsWhatAListOfTheLatestTripsWould() {
    var random = new SplittableRandom(1);
    var log = new TripLog(7);
    List<Trip> latest = new ArrayList<>();
    for (long now = 10; now < 2000; now++) {
      var departure = new Departure(now, now, random.nextInt(9), now - random.nextInt(3));
      var trip = new Trip(Witness.PROBE, departure, random.nextInt(100), false, true, true);
      log.add(trip.sentAt(), trip.nanos());
      latest.add(0, trip);
      latest = new ArrayList<>(latest.stream().limit(7).toList());
      long since = now - random.nextInt(9);

      assertThat(log.size()).isEqualTo(latest.size());
      assertThat(log.countSince(since))
          .isEqualTo(latest.stream().takeWhile(each -> each.sentAt() >= since).count());
      for (int age = 0; age < latest.size(); age++) {
        assertThat(log.sentAt(age)).isEqualTo(latest.get(age).sentAt());
        assertThat(log.nanos(age)).isEqualTo(latest.get(age).nanos());
      }
    }
  }
}
