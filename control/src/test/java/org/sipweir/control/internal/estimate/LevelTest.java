package org.sipweir.control.internal.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.internal.util.Time;

class LevelTest {
  private final SplittableRandom random = new SplittableRandom(1);

  private Level level(double leastMillis, double jitterMillis, int samples) {
    double[] nanos =
        random.doubles(samples).map(x -> (leastMillis + x * jitterMillis) * Time.MILLI).toArray();
    return Level.of(nanos, samples);
  }

  @Test
  void twoOutliersInNineGoToTheTailAndLeaveTheMean() {
    Level level = Level.of(new double[] {10, 10, 910, 10, 10, 10, 1810, 10, 10, -1}, 9);

    assertThat(level.mean()).isCloseTo(10, within(1e-9));
    assertThat(level.deviation()).isCloseTo(0, within(1e-6));
    assertThat(level.tail()).isCloseTo(300, within(1e-9));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.5, 10, 50})
  void batchesOfOnePathAreAlike(double jitter) {
    Level path = level(20, jitter, 288);
    var batches = IntStream.range(0, 500).mapToObj(any -> level(20, jitter, 288)).toList();

    assertThat(batches).noneMatch(batch -> batch.isBelow(path));
    assertThat(batches).filteredOn(batch -> !batch.isLike(path)).hasSizeLessThan(25);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.5, 10, 50})
  void theWaitThatAServerIsHeldAtShowsThroughJitter(double jitter) {
    Level loaded = level(28, jitter, 288);
    Level idle = level(20, jitter, 288);

    assertThat(idle.isBelow(loaded)).isTrue();
    assertThat(idle.isLike(loaded)).isFalse();
    assertThat(loaded.isBelow(idle)).isFalse();
  }

  @Test
  void aFirstFewTripsThatWereQuickByChanceGiveWayToMoreButAnIdlePathToNoLoad() {
    var lucky = new Level(9.0 * Time.MILLI, 6.0 * Time.MILLI, 0, 9);

    assertThat(level(0, 38, 288).isSurerThan(lucky)).isTrue();
    assertThat(level(0, 10, 288).isSurerThan(level(0, 0.2, 9))).isFalse();
  }
}
