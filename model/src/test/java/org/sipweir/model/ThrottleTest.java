package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sipweir.model.Checks.agrees;

import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ThrottleTest {
  private static final ServiceLaw EXP = ServiceLaw.exponential();
  private static final ServiceLaw DET = ServiceLaw.deterministic();

  /** What a departure leaves behind. */
  private record State(int left, boolean congested) {}

  static IntStream seeds() {
    return IntStream.range(0, 48);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithTheChainOfDepartures(int seed) {
    Random random = Checks.seeded(seed);
    double rho =
        seed % 3 == 0 ? Math.pow(10, random.nextDouble(-12, 0)) : random.nextDouble(0.3, 3);
    double throttle = seed % 5 == 0 ? 1 : random.nextDouble(Math.max(0, 1 - 0.6 / rho), 1);
    double throttled = rho * (1 - throttle);
    int stages = seed % 4;
    int abate = random.nextInt(1, 8);
    int onset = abate + random.nextInt(0, 8);
    int room = onset + 110; // far enough that no ninth digit notices
    double[] open = arrivals(rho, stages, room);
    double[] shut = arrivals(throttled, stages, room);
    var chain =
        new MarkovChain<>(
            new State(0, false),
            (s, move) -> {
              for (int k = 0, left = Math.max(0, s.left - 1); left <= room; k++, left++) {
                boolean congested = left > (s.congested ? abate : onset);
                move.accept(new State(left, congested), (s.congested ? shut : open)[k]);
              }
            });
    ToDoubleFunction<State> time = s -> s.left == 0 ? 1 + 1 / rho : 1;
    ToDoubleFunction<State> onsets =
        s ->
            s.congested
                ? 0
                : IntStream.rangeClosed(onset + 1 - Math.max(0, s.left - 1), room)
                    .mapToDouble(k -> open[k])
                    .sum();

    var law = stages == 0 ? DET : ServiceLaw.erlang(stages);
    var model = Throttle.solve(rho, throttle, abate, onset, law);

    agrees("pEmpty", model.pEmpty(), chain.chance(s -> s.left == 0));
    agrees("meanInSystem", model.meanInSystem(), chain.mean(State::left));
    agrees("acceptedLoad", model.acceptedLoad(), chain.ratio(s -> 1, time));
    agrees("pCongested", model.pCongested(), chain.ratio(s -> s.congested ? 1 : 0, time));
    agrees("customersPerCycle", model.customersPerCycle(), chain.ratio(s -> 1, onsets));
  }

  /** Poisson for constant service (0 stages), else negative binomial. */
  private static double[] arrivals(double rho, int stages, int last) {
    double[] chances = new double[last + 1];
    double factorial = 1;
    double ways = 1;
    for (int k = 0; k <= last; k++) {
      chances[k] =
          stages == 0
              ? Math.exp(-rho) * Math.pow(rho, k) / factorial
              : ways * Math.pow(rho / (stages + rho), k) * Math.pow(1 + rho / stages, -stages);
      factorial *= k + 1;
      ways = ways * (stages + k) / (k + 1);
    }
    return chances;
  }

  @ParameterizedTest
  @CsvSource({"0.5, 1", "1e-9, 3000", "0.99, 700"})
  void withoutThrottlingIsThePlainQueue(double rho, int onset) {
    var model = Throttle.solve(rho, 0, 1, onset, ServiceLaw.erlang(4));

    agrees("pEmpty", model.pEmpty(), 1 - rho);
    agrees("meanInSystem", model.meanInSystem(), rho + rho * rho * 1.25 / (2 * (1 - rho)));
  }

  @ParameterizedTest
  @CsvSource({"30, 100", "900, 10", "900, 2000", "1e12, 50"})
  void underCrushingLoadAcceptsWhatTheServerCanDo(double rho, int onset) {
    for (ServiceLaw law : new ServiceLaw[] {EXP, DET}) {
      var model = Throttle.solve(rho, 1, 9, onset, law);

      agrees("acceptedLoad", model.acceptedLoad(), 1);
      agrees("pCongested", model.pCongested(), 1 - 1 / rho);
      assertThat(model.meanInSystem()).isBetween(9.0, onset + 2 * rho);
    }
  }

  @ParameterizedTest
  @CsvSource({"50, 62", "90, 100"})
  void asPublishedTheControlIsInvisibleBelowCapacity(int abate, int onset) {
    var model = Throttle.solve(0.8, 0.5, abate, onset, EXP);

    assertThat(model.pEmpty()).isCloseTo(0.2, within(1e-4));
    assertThat(model.meanInSystem()).isCloseTo(4, within(1e-2));
  }

  @ParameterizedTest
  @ValueSource(doubles = {1.2, 1.5, 1.8})
  void asPublishedOverloadKeepsTheServerBusyWhateverTheThresholds(double rho) {
    for (int[] pair : new int[][] {{50, 62}, {30, 62}, {62, 62}, {90, 100}}) {
      var model = Throttle.solve(rho, 0.5, pair[0], pair[1], EXP);

      assertThat(model.acceptedLoad()).isCloseTo(1, within(1e-3));
      assertThat(model.pCongested()).isCloseTo((rho - 1) / (rho / 2), within(1e-3));
    }
  }

  @ParameterizedTest
  @CsvSource({"62, 15, 130", "50, 87, 820", "40, 147, 1285", "30, 207, 1650"})
  void asPublishedTheCycleIsLinearInTheGapOnlyInOverload(
      int abate, double inOverload, double atCapacity) {
    double slope = 1 / (1.5 - 1) + 1 / (1 - 0.75);

    assertThat(cycle(1.5, abate, EXP))
        .isCloseTo(inOverload, within(0.5))
        .isCloseTo(cycle(1.5, 62, EXP) + slope * (62 - abate), within(0.01));
    assertThat(cycle(1, abate, EXP)).isCloseTo(atCapacity, withinPercentage(0.1));
  }

  @Test
  void asPublishedTheServiceLawBarelyAffectsTheCycleInOverload() {
    assertThat(cycle(1.5, 50, DET)).isCloseTo(81.2, within(0.05));
    assertThat(cycle(1, 50, DET)).isCloseTo(1525, within(0.5));
  }

  @Test
  void timeAveragesDifferFromThePapersDepartureAveragesWhenTheServerIdles() {
    var model = Throttle.solve(1.5, 0.8, 1, 3, EXP);

    assertThat(model.acceptedLoad()).isCloseTo(0.919, within(5e-4));
    assertThat(model.pCongested()).isCloseTo(0.484, within(5e-4));
    assertThat(1 - model.pEmpty()).isCloseTo(0.869, within(5e-4));
    assertThat(model.pCongested() / model.acceptedLoad()).isCloseTo(0.526, within(5e-4));
  }

  private static double cycle(double rho, int abate, ServiceLaw law) {
    return Throttle.solve(rho, 0.5, abate, 62, law).customersPerCycle();
  }
}
