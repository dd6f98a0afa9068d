package org.sipweir.control.internal.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.control.internal.util.Time;

class LullTest {
  @ParameterizedTest
  @CsvSource({"0, 4", "1, 5", "7, 7", "1000, 14"})
  void theMoreTripsWentBeforeTheLongerTheRunMustBe(int before, int needed) {
    var lull = new Lull();
    for (int i = 0; i < before; i++) {
      assertThat(lull.add(20 * Time.MILLI)).isNull();
    }
    for (int i = 1; i < needed; i++) {
      assertThat(lull.add(Time.MILLI)).isNull();
    }
    assertThat(lull.add(Time.MILLI)).isEqualTo(new Level(Time.MILLI, 0, 0, Math.min(9, needed)));
  }

  @ParameterizedTest
  @CsvSource({"15, 0.003", "30, 0.0005"})
  void jitterSeldomGivesOne(int jitterMillis, double share) {
    var random = new SplittableRandom(1);
    int paths = 10_000;
    long fooled =
        IntStream.range(0, paths)
            .filter(
                path -> {
                  var lull = new Lull();
                  return random
                      .longs(500, Time.MILLI / 2, jitterMillis * Time.MILLI)
                      .anyMatch(nanos -> lull.add(nanos) != null);
                })
            .count();
    assertThat(fooled / (double) paths).isLessThan(share);
  }
}
