package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sipweir.model.Checks.agrees;

import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.sipweir.model.BilevelSystem.Mode;

class BilevelTest {
  static Stream<BilevelSystem> systems() {
    return Stream.concat(
        IntStream.range(0, 160).mapToObj(BilevelSystem::random),
        Stream.of(
            // The ways out of overload are slower than any double.
            new BilevelSystem(1e40, 1e40, 1, 3, 2, 13, 15),
            new BilevelSystem(1e6, 3e6, 1, 0.2, 1, 14, 16),
            // So is the way into it.
            new BilevelSystem(1e-40, 2e-40, 1, 3, 6, 12, 15),
            // Losses near 1e-30.
            new BilevelSystem(0.002, 0.001, 1, 2, 8, 12, 14),
            // A long way from high to limit.
            new BilevelSystem(1.1, 1, 1, 0.01, 2, 3, 120)));
  }

  @ParameterizedTest
  @MethodSource("systems")
  void agreesWithTheWholeChain(BilevelSystem system) {
    var chain = system.chain();
    Bilevel model = system.exact();

    agrees("pNormal", model.pNormal(), chain.chance(s -> s.mode() == Mode.NORMAL));
    agrees("pOverload", model.pOverload(), chain.chance(s -> s.mode() == Mode.OVERLOAD));
    agrees("loss1", model.loss1(), chain.chance(s -> s.mode() == Mode.BLOCKING));
    agrees("loss2", model.loss2(), chain.chance(s -> s.mode() != Mode.NORMAL));
    agrees("utilization", model.utilization(), chain.chance(s -> s.present() > 0));
    agrees("queue1", model.queue1(), chain.mean(s -> s.waiting1()));
    agrees("queue2", model.queue2(), chain.mean(s -> s.waiting2()));
    agrees("onsetRate", model.onsetRate(), chain.mean(system::onsetFlow));
    agrees(
        "meanReturnTime",
        model.meanReturnTime(),
        chain.ratio(s -> s.mode() == Mode.NORMAL ? 0 : 1, system::onsetFlow));
    double lambda1 = system.lambda1();
    double lambda2 = system.lambda2();
    agrees(
        "wait1",
        model.wait1(),
        lambda1 == 0
            ? 0
            : chain.ratio(s -> s.waiting1(), s -> s.mode() == Mode.BLOCKING ? 0 : lambda1));
    agrees(
        "wait2",
        model.wait2(),
        lambda2 == 0
            ? 0
            : chain.ratio(s -> s.waiting2(), s -> s.mode() == Mode.NORMAL ? lambda2 : 0));
  }

  @ParameterizedTest
  @CsvSource({
    "0.6, 0.9, 50, 100, 150",
    "1e-4, 1e-4, 30, 90, 100",
    "1e5, 1, 1, 80, 81",
    "0.999, 5, 10, 20, 50000"
  })
  void agreesWithTheLumpedFormAtSizesBeyondTheWholeChain(
      double lambda1, double lambda2, int low, int high, int limit) {
    var system = new BilevelSystem(lambda1, lambda2, 1, 1, low, high, limit);
    Bilevel exact = system.exact();
    LumpedBilevel lumped = system.lumped();

    agrees("loss1", exact.loss1(), lumped.loss1());
    agrees("loss2", exact.loss2(), lumped.loss2());
    agrees("queue", exact.queue1() + exact.queue2(), lumped.meanQueue());
    agrees("meanReturnTime", exact.meanReturnTime(), lumped.meanReturnTime());
  }

  @ParameterizedTest
  @CsvSource({
    "0.1, 0.2, 19.75", "0.1, 0.1, 19.76", "0.1, 0.05, 19.76",
    "0.9, 0.2, 7.98", "0.9, 0.1, 12.25", "0.9, 0.05, 12.96"
  })
  void asPublishedTheRateOfClass2MattersOnlyWhenItsShareIsLarge(
      double share, double mu2, double queue) {
    var model = Bilevel.solve(0.2 * (1 - share), 0.2 * share, 0.1, mu2, 10, 18, 25);

    assertThat(model.queue1() + model.queue2()).isCloseTo(queue, within(0.005));
  }

  @Test
  void theUnitOfTimeDoesNotMatter() {
    double loss = Bilevel.solve(1, 2, 3, 1, 4, 8, 12).loss1();

    assertThat(Bilevel.solve(1e-300, 2e-300, 3e-300, 1e-300, 4, 8, 12).loss1())
        .isCloseTo(loss, withinPercentage(1e-8));
    assertThat(Bilevel.solve(1e300, 2e300, 3e300, 1e300, 4, 8, 12).loss1())
        .isCloseTo(loss, withinPercentage(1e-8));
  }
}
