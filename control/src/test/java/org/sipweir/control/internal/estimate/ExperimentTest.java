package org.sipweir.control.internal.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sipweir.control.internal.estimate.Experiment.Cause;
import org.sipweir.control.internal.util.Time;

class ExperimentTest {
  private final Experiment experiment = new Experiment(Cause.LOAD, Double.POSITIVE_INFINITY);

  private static Level uneven(double millis) {
    return new Level(millis * Time.MILLI, 5.0 * Time.MILLI, 0, 72);
  }

  @Test
  void aDelayThatStaysWithClearlyFewerCallsIsThePaths() {
    assertThat(experiment.clears(100, uneven(30))).isFalse();
    assertThat(experiment.clears(80, uneven(30))).isFalse();
    assertThat(experiment.clears(60, uneven(30))).isTrue();
    assertThat(experiment.knee()).isInfinite();
  }

  @Test
  void aDelayThatFallsWithTheCallsIsTheirsForAsFarAsItFalls() {
    assertThat(experiment.clears(100, uneven(50))).isFalse();
    assertThat(experiment.clears(80, uneven(40))).isFalse();
    assertThat(experiment.clears(55, uneven(30))).isFalse();
    assertThat(experiment.clears(30, uneven(30))).isTrue();
    assertThat(experiment.knee()).isEqualTo(80);
  }

  @Test
  void anEvenDelayIsThePathsAtOnce() {
    var even = new Level(30.0 * Time.MILLI, 0.1 * Time.MILLI, 0, 9);
    assertThat(experiment.clears(100, even)).isFalse();
    assertThat(experiment.clears(100, even)).isTrue();
  }

  @Test
  void aBatchIsJudgedByTheCountThroughoutIt() {
    experiment.clears(100, uneven(30));
    experiment.clears(100, null);
    assertThat(experiment.clears(50, uneven(30))).isFalse();
  }
}
