package org.sipweir.internal.planning;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.control.Tuner;
import org.sipweir.control.Tuning;
import org.sipweir.model.Fluid;

class PlanTest {
  @Test
  void printsWhatTheTunerMakesOfTheTrafficThatTheServerWouldSee() throws IOException {
    JsonNode plan =
        Run.json(
            "plan --capacity 800 --offered 2400 --in-dialog-share 0.25 --delay-target 150ms"
                + " --round-trip 0.02s");

    var settings = ControlSettings.builder().delayTarget(Duration.ofMillis(150)).build();
    Tuning tuning = new Tuner(settings).tune(800, 1800, 200, 0.02);
    assertThat(
            new Thresholds(
                plan.get("low").asInt(), plan.get("high").asInt(), plan.get("limit").asInt()))
        .isEqualTo(tuning.thresholds());
    assertThat(plan.get("newWorkLoss").asDouble()).isEqualTo(tuning.predicted().newWorkLoss());
    assertThat(plan.get("admittedLoss").asDouble()).isEqualTo(tuning.predicted().admittedLoss());
    assertThat(plan.get("meanWait").asDouble()).isEqualTo(tuning.predicted().waitSeconds());
    assertThat(plan.get("onsetRate").asDouble()).isEqualTo(tuning.predicted().onsetsPerSecond());
    assertThat(plan.get("stabilityBound").asDouble()).isEqualTo(tuning.stabilityBound());
    assertThat(plan.get("longestSlowdown").asDouble()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"200, 0", "200, 180", "150, 100", "400, 0", "500, 0", "950, 900"})
  void theServerRecoversFromTheLongestSlowdownButNotFromALongerOne(double offered, double slow) {
    double longest = Slowdown.longestSurvived(offered, 1000, slow, 0.5);

    assertThat(after(offered, slow, longest - 0.01).drainedAt()).isPresent();
    assertThat(after(offered, slow, longest + 0.02).drainedAt()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"140, 0", "300, 300"})
  void someServersSurviveAnySlowdown(double offered, double slow) {
    assertThat(Slowdown.longestSurvived(offered, 1000, slow, 0.5)).isInfinite();
    assertThat(after(offered, slow, 20).drainedAt()).isPresent();
  }

  private static Fluid after(double offered, double slow, double seconds) {
    return Fluid.scenario(offered, 1000, 0.5).slowdown(slow, seconds).solve(0.01, 2000);
  }
}
