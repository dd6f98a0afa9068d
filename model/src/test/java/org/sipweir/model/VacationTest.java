package org.sipweir.model;

import static org.sipweir.model.Checks.agrees;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class VacationTest {
  private record State(boolean away, boolean congested, int waiting) {}

  static IntStream seeds() {
    return IntStream.range(0, 120);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithTheWholeChain(int seed) {
    Random random = Checks.seeded(seed);
    double decades = new double[] {0.3, 2, 100}[seed % 3];
    double lambda = Checks.rate(random, decades);
    double mu = Checks.rate(random, decades);
    double nu = Checks.rate(random, decades);
    int low = seed % 7 == 0 ? 1 : random.nextInt(1, 25);
    int limit = low + (seed % 5 == 0 ? 1 : random.nextInt(1, 25));
    var chain =
        new MarkovChain<>(
            new State(true, false, 0),
            (s, move) -> {
              if (!s.congested) {
                move.accept(new State(s.away, s.waiting + 1 == limit, s.waiting + 1), lambda);
              }
              State next =
                  s.waiting == 0
                      ? new State(true, false, 0)
                      : new State(false, s.congested && s.waiting - 1 > low, s.waiting - 1);
              move.accept(next, s.away ? nu : mu);
            });

    var model = Vacation.solve(lambda, mu, nu, low, limit);

    agrees("loss", model.loss(), chain.chance(State::congested));
    agrees("pVacation", model.pVacation(), chain.chance(State::away));
    agrees("meanQueue", model.meanQueue(), chain.mean(State::waiting));
    agrees(
        "meanWait", model.meanWait(), chain.ratio(State::waiting, s -> s.congested ? 0 : lambda));
  }

  @Test
  void withAmpleRoomTheWaitIsThatOfAPlainQueuePlusOneVacation() {
    agrees("meanWait", Vacation.solve(80, 100, 5, 5000, 10_000).meanWait(), 0.8 / 20 + 1.0 / 5);
  }

  @Test
  void inOverloadWithHugeThresholdsOnlyTheExcessIsLost() {
    agrees("loss", Vacation.solve(400, 100, 5, 90_000, 100_000).loss(), 0.75);
  }
}
