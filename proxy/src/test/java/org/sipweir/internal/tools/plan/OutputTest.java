package org.sipweir.internal.tools.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sipweir.internal.cli.Invocation;

class OutputTest {
  private static final String STABILITY = "model stability --mu 1000 --t1 0.5";
  private static final String FLUID =
      "model fluid --lambda 200 --mu 1000 --t1 0.5 --slot 0.05 --duration 90"
          + " --slow-mu 100 --slow-until 30";

  @TempDir Path directory;

  @ParameterizedTest
  @MethodSource("org.sipweir.internal.tools.plan.BadFlagsTest#calculators")
  void helpExplainsEveryFlagAndItsExamplesWork(Calculator calculator) throws IOException {
    String command = (calculator instanceof PlanCalculator ? "" : "model ") + calculator.name;
    String help =
        String.join(" ", Invocation.of(command + " --help").lines()).replaceAll("[ \\\\]+", " ");
    calculator.flags.forEach(flag -> assertThat(help).contains(flag.option(), flag.meaning()));

    for (String example : calculator.examples) {
      Path plot = directory.resolve("plot.png");
      assertThat(help).contains("sipweir " + command + " " + example);
      assertThat(
              Invocation.of(command + " " + example.replaceAll("\\S+\\.png", plot.toString()))
                  .lines())
          .isNotEmpty();
      if (example.contains("--plot")) {
        assertThat(ImageIO.read(plot.toFile()).getHeight()).isGreaterThan(400);
      }
    }
  }

  @Test
  void aTableShowsUnits() {
    assertThat(Invocation.of(STABILITY + " --lambda 200").lines())
        .containsExactly(
            "bound            5700  requests  any smaller backlog is safe",
            "retransmissions     4  copies    of each request that the server can carry");
  }

  @Test
  void aSweepGivesATableCsvOrJson() {
    String sweep = STABILITY + " --sweep lambda=600,200";

    assertThat(Invocation.of(sweep + " --time-unit ms").lines())
        .containsExactly(
            "lambda     bound  retransmissions",
            "  1/ms  requests           copies",
            "   600       500                0",
            "   200      5700                4");
    assertThat(Invocation.of(sweep + " --csv").lines())
        .containsExactly("lambda,bound,retransmissions", "600,500,0", "200,5700,4");
    assertThat(Invocation.of(sweep + " --json").lines())
        .containsExactly("{\"lambda\":[600,200],\"bound\":[500,5700],\"retransmissions\":[0,4]}");
  }

  @Test
  void erlangIsPlainUnlessLowIsGiven() {
    String twoLines = "model erlang --lambda 0.5 --mu 0.5 --high 2";

    assertThat(Invocation.of(twoLines).lines())
        .containsExactly(
            "loss       0.2  fraction  of calls refused",
            "carried    0.8  calls     in progress, on average",
            "onsetRate  0.2  1/s       how often refusal starts",
            "meanSpell    1  s         mean length of a spell of refusal");
    assertThat(Invocation.of(twoLines + " --sweep low=1,2").lines())
        .containsExactly(
            "  low      loss   carried  onsetRate  meanSpell",
            "calls  fraction     calls        1/s          s",
            "    1  0.333333  0.666667   0.111111          3",
            "    2       0.2       0.8        0.2          1");
  }

  @Test
  void columnsCanBeChosen() {
    assertThat(
            Invocation.of(STABILITY + " --sweep lambda=200 --columns retransmissions --csv")
                .lines())
        .containsExactly("lambda,retransmissions", "200,4");
    assertThat(Invocation.of(FLUID + " --columns queue --csv").lines())
        .startsWith("time,queue", "0,0");
    assertThat(Invocation.of(FLUID + " --columns loss").err())
        .contains("--columns must be among queue,");
  }

  @Test
  void aRangeEndsExactlyAndReplacesTheFlag() throws IOException {
    assertThat(Invocation.json(STABILITY + " --lambda 600 --sweep t1=0.1:0.3:0.1").get("t1"))
        .hasToString("[0.1,0.2,0.3]");
  }

  @Test
  void aSwitchMayBeBareOrHaveAValue() throws IOException {
    assertThat(Invocation.json(FLUID + " --control"))
        .isEqualTo(Invocation.json(FLUID + " --control true"))
        .isEqualTo(Invocation.json(FLUID + " --control=true"));
    assertThat(Invocation.json(FLUID + " --control").get("drainedAt").isNumber()).isTrue();
    assertThat(Invocation.json(FLUID + " --control false").get("drainedAt").isNull()).isTrue();
  }

  @Test
  void csvHoldsTheWholeTimeSeriesAndATableASample() {
    List<String> csv = Invocation.of(FLUID + " --csv").lines();

    assertThat(csv).hasSize(1802).startsWith("time,queue,retransmissionRate", "0,0,0", "0.05,5,0");
    assertThat(csv.get(4)).isEqualTo("0.15,15,0");
    assertThat(Invocation.of(FLUID).lines())
        .hasSizeBetween(15, 35)
        .last()
        .asString()
        .startsWith("  90 ");
  }

  @Test
  void aValueTooLargeForADoubleIsNull() throws IOException {
    String light = "model throttle --rho 1e-6 --throttle 0.5 --abate 50 --onset 100";

    assertThat(Invocation.json(light).get("customersPerCycle").isNull()).isTrue();
  }

  @Test
  void theLumpedFormTakesSizesThatTheExactOneRefuses() throws IOException {
    String large =
        "model bilevel --lambda1 0 --lambda2 4 --mu1 1 --mu2 1 --low 5000 --high 9000 --limit 10000";

    assertThat(Invocation.json(large + " --lumped").get("loss2").asDouble())
        .isBetween(0.7499, 0.7501);
  }

  @Test
  void aPlotThatCannotBeWrittenIsAnError() {
    Path file = directory.resolve("absent").resolve("plot.png");

    Invocation run = Invocation.of(FLUID + " --plot " + file);

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err().strip())
        .isEqualTo("sipweir: cannot write " + file + ": no such directory");
  }
}
