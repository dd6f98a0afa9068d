package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StabilityTest {
  @Test
  void asPublishedTheExampleIsSafeBelow5700AndRunsAwayFromAbout5820() {
    var model = Stability.solve(200, 1000, 0.5);

    assertThat(model.retransmissions()).isEqualTo(4);
    assertThat(model.bound()).isCloseTo(5700, within(1e-9));
    assertThat(runsAway(200, 1000, 0.5, 5780)).isFalse();
    assertThat(runsAway(200, 1000, 0.5, 5860)).isTrue();
  }

  @Test
  void noBacklogBelowTheBoundRunsAway() {
    Random random = Checks.seeded(3);
    for (int round = 0; round < 150; round++) {
      double mu = 1000 * Checks.rate(random, 2);
      double lambda = mu / random.nextDouble(1.01, 9);
      double t1 = Checks.rate(random, 1);
      // The simulation adds its first slot of arrivals to the backlog at time 0.
      double backlog = 0.999 * Stability.solve(lambda, mu, t1).bound() - lambda * t1 / 10;

      assertThat(runsAway(lambda, mu, t1, backlog)).as("%s %s %s", lambda, mu, t1).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5})
  void asPublishedTheBoundIsFairlyTight(int copies) {
    double lambda = 1000 / (copies + 1.2);
    var model = Stability.solve(lambda, 1000, 0.5);

    assertThat(model.retransmissions()).isEqualTo(copies);
    assertThat(runsAway(lambda, 1000, 0.5, 1.2 * model.bound())).isTrue();
  }

  @Test
  void aServerThatCanCarryEveryCopyRecoversFromAnyBacklog() {
    assertThat(Stability.solve(1e-300, 1e300, 1).retransmissions()).isEqualTo(6);
    assertThat(runsAway(140, 1000, 0.5, 20 * Stability.solve(140, 1000, 0.5).bound())).isFalse();
  }

  @Test
  void anOverloadedServerHasNoSafeBacklog() {
    assertThat(Stability.solve(1001, 1000, 0.5).bound()).isZero();
  }

  private static boolean runsAway(double lambda, double mu, double t1, double backlog) {
    Fluid run = Fluid.scenario(lambda, mu, t1).initialQueue(backlog).solve(t1 / 10, 400 * t1);
    return run.finalQueue() > run.queue(run.slots() - 100) + 1e-6 * mu * t1;
  }
}
