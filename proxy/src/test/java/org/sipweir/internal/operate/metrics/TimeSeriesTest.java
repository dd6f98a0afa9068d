package org.sipweir.internal.operate.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.operate.metrics.TimeSeries.Interval;
import org.sipweir.internal.operate.metrics.TimeSeries.Sample;

/** The ring against a list of the samples themselves. */
class TimeSeriesTest {
  private final Random random = new Random(3);

  @Test
  void itGivesBackTheLastFiveMinutesAsTheyWereAdded() {
    List<Sample> all = new ArrayList<>(List.of(sample(0)));
    var series = new TimeSeries(all.get(0));
    assertThat(series.last(Duration.ofSeconds(3)).perSecond(WorkTotals::admitted)).isZero();
    for (int second = 1; second <= 700; second++) {
      all.add(sample(second));
      series.add(all.get(second));
      int length = random.nextInt(400);
      int from = second - Math.min(length, Math.min(second, 300));
      assertThat(series.last(Duration.ofSeconds(length)).from().nanos())
          .isEqualTo(all.get(from).nanos());
    }
    assertThat(series.seconds())
        .usingRecursiveComparison()
        .isEqualTo(
            IntStream.range(400, 700)
                .mapToObj(n -> new Interval(all.get(n), all.get(n + 1)))
                .toList());
  }

  private Sample sample(int second) {
    byte[] counts = new byte[WorkTotals.BYTES];
    random.nextBytes(counts);
    return new Sample(
        second * 1_000_000_000L,
        WorkTotals.read(ByteBuffer.wrap(counts)),
        random.nextDouble(),
        random.nextInt(),
        random.nextBoolean() ? null : new Thresholds(second + 1, second + 2, second + 3),
        random.nextDouble(),
        random.nextInt(),
        random.nextDouble());
  }
}
