package org.sipweir.internal.tools.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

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
import org.sipweir.internal.cli.Invocation;
import org.sipweir.model.Erlang;
import org.sipweir.model.Fluid;

class PlanTest {
  @Test
  void printsWhatTheTunerMakesOfTheTrafficThatTheServerWouldSee() throws IOException {
    JsonNode plan =
        Invocation.json(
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

  @Test
  void aCallLimitAddsFiguresAndChangesNoOther() throws IOException {
    String server = "plan --capacity 1000 --offered 100";
    JsonNode without = Invocation.json(server);
    JsonNode with = Invocation.json(server + " --call-limit 5000 --call-length 120s");

    without.forEachEntry((key, value) -> assertThat(with.get(key)).as(key).isEqualTo(value));
    assertThat(with.propertyStream().map(entry -> entry.getKey()).filter(key -> !without.has(key)))
        .containsExactly(
            "offeredErlangs", "callLow", "callHigh", "callLoss", "carriedCalls", "callOnsetRate");
  }

  @ParameterizedTest
  @CsvSource({"6, 450, 750", "8, 600, 750", "400, 30000, 30000"})
  void theLowThresholdOnCallsIsChosenForOverloadAndJudgedAtTheActualLoad(
      int offered, double erlangs, double chosenAt) throws IOException {
    JsonNode plan =
        Invocation.json(
            "plan --capacity 1000 --in-dialog-share 0.25 --call-limit 500 --call-length 100s --offered "
                + offered);

    int low = plan.get("callLow").asInt();
    double wanted = 0.99 * Erlang.solve(chosenAt, 1, 500).carried();
    assertThat(Erlang.solve(chosenAt, 1, low, 500).carried()).isGreaterThanOrEqualTo(wanted);
    assertThat(Erlang.solve(chosenAt, 1, low - 1, 500).carried()).isLessThan(wanted);
    assertThat(plan.get("callHigh").asInt()).isEqualTo(500);
    assertThat(plan.get("offeredErlangs").asDouble()).isEqualTo(erlangs);
    var model = Erlang.solve(erlangs / 100, 0.01, low, 500);
    assertThat(plan.get("callLoss").asDouble()).isEqualTo(model.loss());
    assertThat(plan.get("carriedCalls").asDouble()).isEqualTo(model.carried());
    assertThat(plan.get("callOnsetRate").asDouble()).isEqualTo(model.onsetRate());
  }

  @Test
  void theCallLimitCanBeSwept() throws IOException {
    JsonNode plan =
        Invocation.json("plan --capacity 1000 --offered 2 --call-length 1s --sweep call-limit=1,2");

    assertThat(plan.get("callHigh")).hasToString("[1,2]");
    assertThat(plan.get("callLoss").get(0).asDouble()).isCloseTo(0.5, withinPercentage(1e-9));
    assertThat(plan.get("callLoss").get(1).asDouble()).isCloseTo(0.2, withinPercentage(1e-9));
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
