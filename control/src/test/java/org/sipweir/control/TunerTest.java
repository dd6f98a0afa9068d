package org.sipweir.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.sipweir.model.LumpedBilevel;

class TunerTest {
  private static Tuning tune(
      int targetMillis, double capacity, double newRate, double inDialogRate, double base) {
    var settings = ControlSettings.builder().delayTarget(Duration.ofMillis(targetMillis)).build();
    return new Tuner(settings).tune(capacity, newRate, inDialogRate, base);
  }

  @Test
  void highFollowsCapacityDelayTargetAndDistance() {
    assertThat(tune(200, 500, 750, 250, 0).thresholds().high()).isEqualTo(101);
    assertThat(tune(100, 500, 750, 250, 0).thresholds().high()).isEqualTo(51);
    assertThat(tune(200, 1000, 750, 250, 0).thresholds().high()).isEqualTo(201);
    assertThat(tune(200, 500, 750, 250, 0.1).thresholds().high()).isEqualTo(150);
  }

  @Test
  void lowIsTheLeastAtWhichTheModelFindsRefusalSpellsShortEnough() {
    for (double inDialog : new double[] {100, 250, 400}) {
      Thresholds chosen = tune(200, 500, 1500, inDialog, 0).thresholds();
      assertThat(
              LumpedBilevel.solve(inDialog, 1500, 500, chosen.low(), chosen.high(), 250)
                  .meanReturnTime())
          .isLessThan(0.1501);
      assertThat(
              LumpedBilevel.solve(inDialog, 1500, 500, chosen.low() - 1, chosen.high(), 250)
                  .meanReturnTime())
          .isGreaterThan(0.1499);
    }
  }

  @Test
  void limitKeepsAdmittedCallsLossNegligibleUntilTheBoundForbids() {
    Tuning roomy = tune(200, 500, 1500, 425, 0);
    assertThat(roomy.predicted().admittedLoss()).isLessThan(1e-6);
    Tuning cramped = tune(480, 500, 1500, 425, 0);
    assertThat(cramped.thresholds().limit()).isEqualTo(250);
    assertThat(cramped.predicted().admittedLoss()).isGreaterThan(1e-4);
  }

  @Test
  void predictedLossFollowsTheRatesAndTheTarget() {
    assertThat(tune(200, 500, 200, 200, 0).predicted().newWorkLoss()).isLessThan(1e-6);
    assertThat(tune(200, 500, 500, 250, 0).predicted().newWorkLoss()).isCloseTo(0.5, within(0.001));
    assertThat(tune(200, 500, 2500, 250, 0).predicted().newWorkLoss())
        .isCloseTo(0.9, within(0.001));
    assertThat(tune(30, 500, 240, 240, 0).predicted().newWorkLoss())
        .isGreaterThan(10 * tune(200, 500, 240, 240, 0).predicted().newWorkLoss());
  }

  @Test
  void anyRatesGiveOrderedThresholdsAboveTheFloors() {
    var random = new SplittableRandom(5);
    for (int i = 0; i < 2000; i++) {
      double capacity = Math.pow(10, random.nextDouble(-2, 7));
      double base = random.nextBoolean() ? 0 : Math.pow(10, random.nextDouble(-4, 1));
      Tuning tuning =
          tune(
              1 + random.nextInt(2000),
              capacity,
              capacity * random.nextInt(3) * random.nextDouble(10),
              capacity * random.nextInt(3) * random.nextDouble(),
              base);
      Thresholds chosen = tuning.thresholds();
      assertThat(chosen.low()).isGreaterThanOrEqualTo(4);
      assertThat(chosen.high()).isGreaterThanOrEqualTo(8);
      assertThat(tuning.predicted().newWorkLoss()).isBetween(0.0, 1.0);
      if (tuning.stabilityBound() > capacity * base + 10) {
        assertThat((double) chosen.limit()).isLessThanOrEqualTo(tuning.stabilityBound());
      }
    }
  }

  @Test
  void badInputIsNamed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> tune(200, 0, 1, 1, 0))
        .withMessageContaining("capacity");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> tune(200, 1, Double.NaN, 1, 0))
        .withMessageContaining("new work");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Thresholds(4, 4, 9))
        .withMessageContaining("low < high");
  }
}
