package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sipweir.model.Checks.agrees;

import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.sipweir.model.BilevelSystem.Mode;

class LumpedBilevelTest {
  static Stream<BilevelSystem> systems() {
    return Stream.concat(
        IntStream.range(0, 80).mapToObj(seed -> BilevelSystem.random(seed).withOneServiceRate()),
        Stream.of(
            new BilevelSystem(0.5, 0.5, 1, 1, 3, 7, 12),
            new BilevelSystem(1, 1e-12, 1, 1, 3, 7, 12)));
  }

  @ParameterizedTest
  @MethodSource("systems")
  void isExactForOneServiceRate(BilevelSystem system) {
    var chain = system.chain();
    LumpedBilevel model = system.lumped();

    agrees("pNormal", model.pNormal(), chain.chance(s -> s.mode() == Mode.NORMAL));
    agrees("pOverload", model.pOverload(), chain.chance(s -> s.mode() == Mode.OVERLOAD));
    agrees("loss1", model.loss1(), chain.chance(s -> s.mode() == Mode.BLOCKING));
    agrees("loss2", model.loss2(), chain.chance(s -> s.mode() != Mode.NORMAL));
    agrees("pIdle", model.pIdle(), chain.chance(s -> s.present() == 0));
    agrees("utilization", model.utilization(), chain.chance(s -> s.present() > 0));
    agrees("meanQueue", model.meanQueue(), chain.mean(s -> s.waiting1() + s.waiting2()));
    agrees(
        "meanWait",
        model.meanWait(),
        chain.ratio(s -> s.waiting1() + s.waiting2(), s -> s.present() > 0 ? system.mu1() : 0));
    agrees("onsetRate", model.onsetRate(), chain.mean(system::onsetFlow));
    agrees(
        "meanReturnTime",
        model.meanReturnTime(),
        chain.ratio(s -> s.mode() == Mode.NORMAL ? 0 : 1, system::onsetFlow));
  }

  @Test
  void servesWhatItAcceptsAtAnyLoadAndSize() {
    Random random = Checks.seeded(1);
    for (int round = 0; round < 2000; round++) {
      double decades = new double[] {0.001, 1, 100}[round % 3];
      double lambda1 = Checks.rate(random, decades);
      double lambda2 = Checks.rate(random, decades);
      int low = random.nextInt(1, 3000);
      int high = low + random.nextInt(1, 3000);
      int limit = high + random.nextInt(1, 5000);
      var model = LumpedBilevel.solve(lambda1, lambda2, 1, low, high, limit);

      double accepted = lambda1 * (model.pNormal() + model.pOverload()) + lambda2 * model.pNormal();
      assertThat(model.utilization()).isCloseTo(accepted, withinPercentage(1e-6));
      assertThat(model.meanQueue()).isBetween(0.0, (double) limit);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0.1, 0.1, 0.1, 0.2, 10, 18, 25, 0.072, 0.856, 15.6, 577",
    "0.06, 0.14, 0.1, 0.05, 10, 18, 25, 0.027, 0.851, 14.7, 427",
    "600, 500, 2000, 500, 15, 30, 45, 1.0e-4, 0.305, 17.6, 0.045",
    "600, 300, 2000, 500, 15, 30, 45, 3.2e-6, 0.020, 6.18, 0.039"
  })
  void approximatesTwoServiceRatesByTheAcceptedMix(
      double lambda1,
      double lambda2,
      double mu1,
      double mu2,
      int low,
      int high,
      int limit,
      double loss1,
      double loss2,
      double queue,
      double returnTime) {
    var system = new BilevelSystem(lambda1, lambda2, mu1, mu2, low, high, limit);
    LumpedBilevel model = system.lumped();
    Bilevel exact = system.exact();

    assertThat(model.loss1()).isCloseTo(loss1, withinPercentage(5));
    assertThat(model.loss2()).isCloseTo(loss2, withinPercentage(2.5));
    assertThat(model.meanReturnTime()).isCloseTo(returnTime, withinPercentage(1.5));
    assertThat(model.meanQueue())
        .isCloseTo(queue, withinPercentage(0.5))
        .isCloseTo(exact.queue1() + exact.queue2(), withinPercentage(7));
  }

  @Test
  void findsTheAcceptedMixHoweverFarApartTheRatesAre() {
    Random random = Checks.seeded(2);
    for (int round = 0; round < 500; round++) {
      double[] rates = random.doubles(4, -2, 2).map(power -> Math.pow(10, power)).toArray();
      var model = LumpedBilevel.solve(rates[0], rates[1], rates[2], rates[3], 200, 400, 900);

      double flow1 = rates[0] * (model.pNormal() + model.pOverload());
      double flow2 = rates[1] * model.pNormal();
      assertThat((flow1 + flow2) / (flow1 / rates[2] + flow2 / rates[3]))
          .isCloseTo(model.serviceRate(), withinPercentage(0.0101));
    }
  }
}
