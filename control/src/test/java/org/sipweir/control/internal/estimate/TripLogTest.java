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
      log.add(trip);
      latest.add(0, trip);
      long since = random.nextInt(10) == 0 ? now - random.nextInt(9) : 0;
      log.keepSince(since);
      latest =
          new ArrayList<>(
              latest.stream().limit(7).takeWhile(each -> each.sentAt() >= since).toList());

      assertThat(log.size()).isEqualTo(latest.size());
      assertThat(log.sorted(5))
          .isEqualTo(latest.stream().limit(5).mapToLong(Trip::nanos).sorted().toArray());
      for (int age = 0; age < latest.size(); age++) {
        assertThat(log.sentAt(age)).isEqualTo(latest.get(age).sentAt());
        assertThat(log.ahead(age)).isEqualTo(latest.get(age).departure().ahead());
      }
    }
  }
}
