package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sipweir.model.Checks.agrees;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class TransientTest {
  /** Each source has its own step here; the model only counts them. */
  private record State(int present, boolean congested, List<Integer> steps, boolean lost) {
    List<Integer> stepsWith(int source, int step) {
      var next = new ArrayList<>(steps);
      next.set(source, step);
      return next;
    }
  }

  private record Rules(double[] rates, double t30, double mu, int abate, int onset, int buffer) {
    /** Follows every sequence of events up to the next arrival. */
    Map<State, Double> afterNextArrival(Map<State, Double> start) {
      var arrived = new HashMap<State, Double>();
      for (Map<State, Double> now = start; !now.isEmpty(); ) {
        var waiting = new HashMap<State, Double>();
        now.forEach((state, chance) -> oneEvent(state, chance, waiting, arrived));
        now = waiting;
      }
      return arrived;
    }

    private void oneEvent(
        State s, double chance, Map<State, Double> waiting, Map<State, Double> arrived) {
      double total = s.steps.stream().mapToDouble(k -> rates[k] + (k > 0 ? 1 / t30 : 0)).sum();
      double time = chance / (total + (s.present > 0 ? mu : 0));
      if (s.present > 0) {
        boolean congested = s.congested && s.present - 1 > abate;
        waiting.merge(new State(s.present - 1, congested, s.steps, false), time * mu, Double::sum);
      }
      for (int source = 0; source < s.steps.size(); source++) {
        int step = s.steps.get(source);
        if (step > 0) {
          var next = new State(s.present, s.congested, s.stepsWith(source, step - 1), false);
          waiting.merge(next, time / t30, Double::sum);
        }
        var next =
            new State(
                Math.min(buffer, s.present + 1),
                s.congested || s.present == onset,
                s.stepsWith(source, s.congested ? Math.min(step + 1, rates.length - 1) : step),
                s.present == buffer);
        arrived.merge(next, time * rates[step], Double::sum);
      }
    }
  }

  static IntStream seeds() {
    return IntStream.range(0, 60);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithFollowingEverySource(int seed) {
    Random random = Checks.seeded(seed);
    double decades = new double[] {0.5, 2, 8}[seed % 3];
    int sources = random.nextInt(1, 4);
    double[] rates = new double[random.nextInt(2, 5)];
    Arrays.setAll(rates, k -> k > 0 && random.nextInt(4) == 0 ? 0 : Checks.rate(random, decades));
    double t30 = Checks.rate(random, decades);
    double mu = Checks.rate(random, decades);
    int abate = random.nextInt(1, 4);
    int onset = abate + random.nextInt(0, 3);
    int buffer = onset + random.nextInt(1, 4);
    boolean congested = random.nextBoolean();
    int present = congested ? random.nextInt(abate + 1, buffer + 1) : random.nextInt(onset + 1);
    int throttled = random.nextInt(sources + 1);

    Transient model =
        Transient.scenario(sources, rates, t30, mu)
            .thresholds(abate, onset, buffer)
            .start(present, congested, throttled)
            .solve(10);

    var rules = new Rules(rates, t30, mu, abate, onset, buffer);
    var steps = IntStream.range(0, sources).mapToObj(i -> i < throttled ? 1 : 0).toList();
    Map<State, Double> now = Map.of(new State(present, congested, steps, false), 1.0);
    for (int n = 0; n < 10; n++) {
      now = rules.afterNextArrival(now);
      double ahead = mean(now, s -> s.present - 1);
      double spread = mean(now, s -> Math.pow(s.present - 1 - ahead, 2));
      agrees("meanDelay", model.meanDelay()[n], ahead / mu);
      agrees("delayVariance", model.delayVariance()[n], (spread + ahead) / (mu * mu));
      agrees("loss", model.loss()[n], mean(now, s -> s.lost ? 1 : 0));
      agrees(
          "meanFullRateSources",
          model.meanFullRateSources()[n],
          mean(now, s -> Collections.frequency(s.steps, 0)));
    }
  }

  private static double mean(Map<State, Double> chances, ToDoubleFunction<State> value) {
    return chances.entrySet().stream()
        .mapToDouble(entry -> entry.getValue() * value.applyAsDouble(entry.getKey()))
        .sum();
  }

  @ParameterizedTest
  @CsvSource({"45, 1.69e-5", "40, 1.74e-6", "35, 1.28e-7", "30, 8.91e-9"})
  void asPublishedAnEarlierOnsetLowersLossAndDelay(int onset, double peakLoss) {
    Transient run = paper(25, onset).start(25, false, 0).solve(500);
    Transient later = paper(25, onset + 4).start(25, false, 0).solve(500);

    assertThat(run.loss()[peak(run.loss())]).isCloseTo(peakLoss, withinPercentage(0.5));
    assertThat(run.meanDelay()[99]).isLessThan(later.meanDelay()[99]);
  }

  @Test
  void asPublishedLossAndDelayFallAfterCongestionAndThenRiseALittle() {
    Transient run = paper(25, 40).start(41, true, 1).solve(500);
    double[] loss = run.loss();
    double[] delay = run.meanDelay();

    assertThat(peak(loss) + 1).isEqualTo(15);
    assertThat(loss[14]).isCloseTo(3.19e-4, within(5e-7));
    assertThat(peak(Arrays.stream(delay).map(d -> -d).toArray()) + 1).isEqualTo(95);
    assertThat(delay[94]).isCloseTo(2.607, within(5e-4)).isLessThan(delay[499]);
    assertThat(Arrays.stream(loss, 15, 500).min().orElseThrow()).isLessThan(loss[499] / 2);
  }

  @Test
  void asPublishedLossForgetsTheStart() {
    assertThat(paper(25, 40).start(41, true, 1).solve(4000).loss()[3999])
        .isCloseTo(2.519e-8, within(5e-12));
    assertThat(paper(25, 40).solve(4000).loss()[3999]).isCloseTo(2.519e-8, within(5e-12));
  }

  @Test
  void asPublishedLowerThresholdsLeaveFewerSourcesAtFullRate() {
    assertThat(fullRate(20, 40)).isLessThan(fullRate(25, 40));
    assertThat(fullRate(25, 35)).isLessThan(fullRate(25, 40));
  }

  @Test
  void asPublishedALongerOrHarderThrottleLowersDelay() {
    assertThat(delay(0.04, 200)).isLessThan(delay(0.04, 100));
    assertThat(delay(0.02, 100)).isLessThan(delay(0.04, 100));
  }

  private static double fullRate(int abate, int onset) {
    return paper(abate, onset).start(41, true, 1).solve(100).meanFullRateSources()[99];
  }

  private static double delay(double throttledRate, double t30) {
    return Transient.scenario(10, new double[] {0.08, throttledRate}, t30, 1)
        .thresholds(25, 40, 50)
        .start(41, true, 1)
        .solve(100)
        .meanDelay()[99];
  }

  private static Transient.Scenario paper(int abate, int onset) {
    return Transient.scenario(10, new double[] {0.08, 0.04}, 100, 1).thresholds(abate, onset, 50);
  }

  private static int peak(double[] values) {
    return IntStream.range(0, values.length)
        .reduce((best, i) -> values[i] > values[best] ? i : best)
        .orElseThrow();
  }
}
