package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sipweir.model.Checks.agrees;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ErlangTest {
  private record State(int calls, boolean refusing) {}

  private record Measured(double loss, double carried, double onsetRate, double meanSpell) {}

  /** Laws of call length, each with mean 1. */
  enum Length {
    EXPONENTIAL,
    CONSTANT,
    UNIFORM,
    LOGNORMAL;

    double draw(Random random) {
      return switch (this) {
        case EXPONENTIAL -> random.nextExponential();
        case CONSTANT -> 1;
        case UNIFORM -> random.nextDouble(2);
        case LOGNORMAL -> Math.exp(1.2 * random.nextGaussian() - 1.2 * 1.2 / 2);
      };
    }
  }

  static IntStream seeds() {
    return IntStream.range(0, 60);
  }

  @Test
  void smallSystemsMatchTheFormulaWorkedOutInFractions() {
    agrees("1 erlang, 1 line", Erlang.solve(1, 1, 1).loss(), 1 / 2.0);
    agrees("1 erlang, 2 lines", Erlang.solve(1, 1, 2).loss(), 1 / 5.0);
    agrees("2 erlangs, 3 lines", Erlang.solve(1, 0.5, 3).loss(), 4 / 19.0);
  }

  /** The loads that traffic tables give for a loss, to the tables' three or four digits. */
  @ParameterizedTest
  @CsvSource({"5, 1.361, 0.01", "10, 4.461, 0.01", "30, 21.93, 0.02", "100, 84.06, 0.01"})
  void plainLossMatchesTheErlangTables(int lines, double erlangs, double loss) {
    assertThat(Erlang.solve(erlangs, 1, lines).loss()).isCloseTo(loss, withinPercentage(0.2));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithTheMarkovChain(int seed) {
    Random random = Checks.seeded(seed);
    int high = random.nextInt(1, 40);
    int low = random.nextInt(1, high + 1);
    double mu = Checks.rate(random, 3);
    double lambda = mu * high * Checks.rate(random, seed % 3 == 0 ? 12 : 1);
    assertAgreesWithTheChain(lambda, mu, low, high);
  }

  @ParameterizedTest
  @CsvSource({
    "1e300, 1e-300, 3, 8",
    "1e-300, 1e300, 1, 1",
    "1e-100, 1e300, 1, 2",
    "1e-70, 1, 2, 4",
    "1e200, 1e300, 2, 5",
    "1e250, 1e300, 1, 12",
    "1, 1, 100, 150"
  })
  void agreesWithTheMarkovChainWhereWeightsOutgrowDoubles(
      double lambda, double mu, int low, int high) {
    assertAgreesWithTheChain(lambda, mu, low, high);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1, 900_000, 970_000, 1_000_000, 1_500_000, 1e12})
  void theLargestSystemAgreesWithTheTextbookRecursionInDecimals(double erlangs) {
    var digits = new MathContext(16);
    BigDecimal inverseLoad = BigDecimal.ONE.divide(new BigDecimal(erlangs), MathContext.DECIMAL128);
    BigDecimal inverseLoss = BigDecimal.ONE;
    // The recursion forgets its start within a few standard deviations of the load. At a load
    // further below the lines, starting late overstates a loss that is still 0 in a double.
    for (int lines = 950_000; lines <= Erlang.MAX_LINES; lines++) {
      BigDecimal step = inverseLoad.multiply(BigDecimal.valueOf(lines));
      inverseLoss = inverseLoss.multiply(step).add(BigDecimal.ONE, digits);
    }
    BigDecimal loss = BigDecimal.ONE.divide(inverseLoss, MathContext.DECIMAL128);

    var model = Erlang.solve(erlangs, 1, Erlang.MAX_LINES);
    agrees("loss", model.loss(), loss.doubleValue());
    agrees(
        "carried", model.carried(), erlangs * BigDecimal.ONE.subtract(loss, digits).doubleValue());
  }

  @Test
  void underBoundlessLoadTheLinesFillAtOnceAndEmptyOneByOne() {
    var model = Erlang.solve(1e300, 1, 1, Erlang.MAX_LINES);
    double harmonic = Math.log(1e6) + 0.5772156649015329 + 0.5e-6;
    agrees("loss", model.loss(), 1);
    agrees("meanSpell", model.meanSpell(), harmonic);
    agrees("onsetRate", model.onsetRate(), 1 / harmonic);
    agrees("carried", model.carried(), 1e6 / harmonic);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, Erlang.MAX_LINES})
  void withoutArrivalsNothingIsCarriedOrRefused(int high) {
    var model = Erlang.solve(0, 1, 1, high);
    assertThat(new double[] {model.loss(), model.carried(), model.onsetRate()}).containsOnly(0);
    assertThat(Erlang.lowestLow(0, high, 0.99)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({"12, 0.5, 14, 20", "30, 2, 1, 10", "90, 1, 50, 60"})
  void hysteresisAgreesWithSimulatedCalls(double lambda, double mu, int low, int high) {
    assertAgreesWithSimulation(lambda, mu, low, high, Length.EXPONENTIAL);
  }

  @ParameterizedTest
  @EnumSource(Length.class)
  void plainErlangHoldsForAnyLawOfCallLength(Length length) {
    assertAgreesWithSimulation(6, 0.5, 10, 10, length);
  }

  @Test
  void hysteresisDoesDependOnTheLawOfCallLength() {
    double constant = simulate(30, 1, 1, 10, Length.CONSTANT).carried();
    assertThat(constant).isGreaterThan(2 * Erlang.solve(30, 1, 1, 10).carried());
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void lowestLowIsTheFirstThatKeepsTheShare(int seed) {
    Random random = Checks.seeded(seed);
    int high = random.nextInt(1, 400);
    double erlangs = high * Checks.rate(random, 0.7);
    double share = 1 - Math.pow(10, random.nextDouble(-3, 0));
    double wanted = share * Erlang.solve(erlangs, 1, high).carried();
    int first = 1;
    while (Erlang.solve(erlangs, 1, first, high).carried() < wanted) {
      first++;
    }
    assertThat(Erlang.lowestLow(erlangs, high, share)).isEqualTo(first);
  }

  @Test
  void inLargeSystemsTheGapIsTwiceTheShareGivenUp() {
    // The count sweeps evenly between the thresholds, so its mean is halfway.
    assertThat(Erlang.lowestLow(1.5e6, 1_000_000, 0.99)).isCloseTo(980_000, within(200));
  }

  @Test
  void namesTheParameterThatIsOutOfRange() {
    assertRefused("lambda", () -> Erlang.solve(-1, 1, 5));
    assertRefused("lambda", () -> Erlang.solve(Double.NaN, 1, 5));
    assertRefused("mu", () -> Erlang.solve(1, 0, 5));
    assertRefused("lines", () -> Erlang.solve(1, 1, 0));
    assertRefused("low", () -> Erlang.solve(1, 1, 0, 5));
    assertRefused("low", () -> Erlang.solve(1, 1, 6, 5));
    assertRefused("high", () -> Erlang.solve(1, 1, 1, Erlang.MAX_LINES + 1));
    assertRefused("erlangs", () -> Erlang.lowestLow(Double.POSITIVE_INFINITY, 5, 0.99));
    assertRefused("high", () -> Erlang.lowestLow(1, 0, 0.99));
    assertRefused("keptShare", () -> Erlang.lowestLow(1, 5, 0));
    assertRefused("keptShare", () -> Erlang.lowestLow(1, 5, 1.01));
  }

  private static void assertRefused(String name, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOf(OutOfRangeException.class)
        .hasMessageStartingWith(name + " must be");
  }

  private static void assertAgreesWithTheChain(double lambda, double mu, int low, int high) {
    var chain =
        new MarkovChain<State>(
            new State(0, false),
            (state, move) -> {
              int calls = state.calls();
              if (!state.refusing()) {
                move.accept(new State(calls + 1, calls + 1 == high), lambda);
              }
              move.accept(new State(calls - 1, state.refusing() && calls > low), calls * mu);
            });
    ToDoubleFunction<State> onsets = s -> !s.refusing() && s.calls() == high - 1 ? lambda : 0;

    var model = Erlang.solve(lambda, mu, low, high);
    agrees("loss", model.loss(), chain.chance(State::refusing));
    agrees("carried", model.carried(), chain.mean(State::calls));
    agrees("onsetRate", model.onsetRate(), chain.mean(onsets));
    agrees("meanSpell", model.meanSpell(), chain.ratio(s -> s.refusing() ? 1 : 0, onsets));
  }

  private static void assertAgreesWithSimulation(
      double lambda, double mu, int low, int high, Length length) {
    Measured measured = simulate(lambda, mu, low, high, length);
    var model = Erlang.solve(lambda, mu, low, high);
    assertThat(measured.loss()).isCloseTo(model.loss(), withinPercentage(2));
    assertThat(measured.carried()).isCloseTo(model.carried(), withinPercentage(2));
    assertThat(measured.onsetRate()).isCloseTo(model.onsetRate(), withinPercentage(2));
    assertThat(measured.meanSpell()).isCloseTo(model.meanSpell(), withinPercentage(2));
  }

  /** Plays single calls, each with its own time to end, and counts what happens to them. */
  private static Measured simulate(double lambda, double mu, int low, int high, Length length) {
    int arrivals = 1_000_000;
    Random random = Checks.seeded(1);
    var ends = new PriorityQueue<Double>();
    boolean refusing = false;
    int refused = 0;
    int spells = 0;
    double now = 0;
    double onset = 0;
    double refusingTime = 0;
    double callTime = 0;
    for (int call = 0; call < arrivals; call++) {
      now += random.nextExponential() / lambda;
      while (!ends.isEmpty() && ends.element() <= now) {
        double end = ends.remove();
        if (refusing && ends.size() < low) {
          refusing = false;
          refusingTime += end - onset;
          spells++;
        }
      }
      if (refusing) {
        refused++;
      } else {
        double duration = length.draw(random) / mu;
        ends.add(now + duration);
        callTime += duration;
        refusing = ends.size() == high;
        onset = now;
      }
    }
    return new Measured(
        (double) refused / arrivals, callTime / now, spells / now, refusingTime / spells);
  }
}
