package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.Refusal;
import org.sipweir.control.SourceStatus;
import org.sipweir.control.Work;
import org.sipweir.control.sim.Message.Dialog;
import org.sipweir.control.sim.Message.Method;

/** Who gets through. */
class SharesTest {
  private static final double CAPACITY = 235;

  private final Scene scene = new Scene(CAPACITY);

  private Callers source(long key, double load) {
    return new Callers(scene.world, scene.proxy).from(key).offer(load * CAPACITY, 0, 20);
  }

  private static double share(Callers callers) {
    return callers.goodput(5, 20) / CAPACITY;
  }

  private static double passed(Callers callers) {
    return callers.answered() / (double) callers.offered;
  }

  @ParameterizedTest
  @CsvSource({"40, 1, 1", "235, 1, 1", "235, 1, 10", "1000, 1, 1", "235, 8, 1"})
  void aLightSourceIsNotRefused(double capacity, int loops, double hold) {
    var own = new Scene(capacity, ControlSettings.defaults(), loops);
    var light = new Callers(own.world, own.proxy).from(2).offer(0.3 * capacity, 0, 25);
    light.hold = hold;
    own.callers.hold = hold;
    own.world.at(5, () -> light.refused = 0);
    own.run(5 * capacity, 25);
    assertThat(light.refused).isLessThan(light.offered / 100 + 1);
    assertThat((light.goodput(5, 25) + own.callers.goodput(5, 25)) / capacity).isGreaterThan(0.95);
    assertThat(light.setupP99(5, 25)).isLessThan(0.4);
  }

  @Test
  void sharesAreMaxMinFair() {
    var light = source(2, 0.1);
    var medium = source(3, 0.7);
    var heavy = source(4, 8);
    scene.world.runUntil(19);
    assertThat(scene.proxy.status().heaviestSources())
        .extracting(SourceStatus::source)
        .containsExactly(4L, 3L, 2L);
    assertThat(scene.proxy.status().refused(Work.CALL, Refusal.FAIR_SHARE)).isPositive();
    scene.world.runUntil(25);
    assertThat(share(light)).isCloseTo(0.1, within(0.01));
    assertThat(share(medium)).isCloseTo(0.45, within(0.04));
    assertThat(share(heavy)).isCloseTo(0.45, within(0.04));
  }

  @Test
  void weightsScaleTheShares() {
    scene.proxy.weights = source -> source == 2 ? 3 : 1;
    var favoured = source(2, 2);
    var other = source(3, 6);
    scene.world.runUntil(25);
    assertThat(share(favoured)).isCloseTo(0.75, within(0.04));
    assertThat(share(other)).isCloseTo(0.25, within(0.04));
  }

  @ParameterizedTest
  @CsvSource({"50, 0.01", "1000, 0", "100000, 0.3"})
  void aFloodFromManyAddressesLeavesASteadySourceItsShare(int addresses, double load) {
    var steady = source(-5, load);
    scene.callers.sources = () -> scene.world.random.nextInt(addresses);
    scene.run(10 * CAPACITY, 20);
    assertThat(share(steady) + share(scene.callers)).isGreaterThan(0.95);
    assertThat(scene.callers.setupP99(5, 20)).isLessThan(0.35);
    assertThat(share(steady)).isGreaterThanOrEqualTo(0.9 * load);
  }

  @ParameterizedTest
  @ValueSource(ints = {30, 100_000})
  void oneFloodCannotHurtManyPhones(int phones) {
    var flood = source(-5, 10);
    scene.callers.sources = () -> scene.world.random.nextInt(phones);
    scene.world.at(5, () -> scene.callers.refused = 0);
    scene.run(0.7 * CAPACITY, 20);
    assertThat(scene.callers.refused).isLessThan(scene.callers.offered / 50);
    assertThat(share(flood) + share(scene.callers)).isGreaterThan(0.95);
  }

  @ParameterizedTest
  @CsvSource({"1, 0.02", "1, 0.15", "2, 0.05"})
  void everyEmergencyCallOfALightStreamIsSetUp(long source, double load) {
    var emergency = source(source, load);
    emergency.urgent = true;
    scene.run(10 * CAPACITY, 20);
    assertThat(emergency.ended).isEqualTo(emergency.offered);
  }

  /** Nothing else is admitted for a second after the first burst, so nothing earns them room. */
  @ParameterizedTest
  @ValueSource(longs = {2, 3, 4, 5})
  void soIsEachAsTheFloodBegins(long seed) {
    var world = new World(seed);
    var proxy = new SimProxy(world).to(new SimServer(world, CAPACITY));
    var emergency = new Callers(world, proxy).from(1).offer(0.15 * CAPACITY, 0, 3);
    emergency.urgent = true;
    new Callers(world, proxy).offer(10 * CAPACITY, 0, 3);
    world.runUntil(3);
    assertThat(emergency.refused).isZero();
  }

  @Test
  void aFloodOfPriorityMarksHurtsNeitherOrdinaryNorEmergencyCalls() {
    scene.callers.urgent = true;
    var ordinary = source(2, 0.25);
    var emergency = source(3, 0.03);
    emergency.urgent = true;
    source(3, 3);
    scene.run(10 * CAPACITY, 20);
    assertThat(share(ordinary)).isGreaterThan(0.97 * 0.25);
    assertThat(passed(emergency)).isGreaterThan(0.97);
    assertThat(share(scene.callers)).isLessThan(0.45);
  }

  @ParameterizedTest
  @CsvSource({"1, 2", "5000, 2", "5000, 0.6"})
  void aRegistrationStormIsSpreadOutAndCallsGoOn(int addresses, double seconds) {
    var registrar = new Scene(50);
    World world = registrar.world;
    var registered = new ArrayList<Double>();
    for (int i = 0; i < 5000; i++) {
      long source = 100 + i % addresses;
      world.at(1 + world.random.nextDouble(seconds), () -> register(registrar, source, registered));
    }
    registrar.run(10, 100);
    assertThat(registered.size()).isEqualTo(5000);
    assertThat(registered.get(4999)).isLessThan(1 + 94);
    assertThat(registrar.callers.ended).isGreaterThan((int) (0.97 * registrar.callers.offered));
  }

  private static void register(Scene scene, long source, List<Double> registered) {
    World world = scene.world;
    var dialog = new Dialog(world.random.nextLong(), false);
    var retry =
        new Message(
            Method.REGISTER, dialog, false, source, null, ok -> registered.add(world.now()));
    scene.proxy.accept(
        new Message(
            Method.REGISTER,
            dialog,
            true,
            source,
            null,
            response -> {
              if (response.status() == 401) {
                scene.proxy.accept(retry);
              } else {
                assertThat(response.retryAfter()).isPositive();
                world.after(response.retryAfter(), () -> register(scene, source, registered));
              }
            }));
  }

  @Test
  void offeringOverloadControlAndIgnoringItGainsNothing() {
    scene.callers.offer = FeedbackAlgorithm.LOSS;
    var other = source(2, 3);
    scene.run(3 * CAPACITY, 20);
    assertThat(share(scene.callers)).isCloseTo(share(other), within(0.05));
  }

  @ParameterizedTest
  @CsvSource({
    "LOSS, 235, 1, 5",
    "RATE, 235, 1, 5",
    "LOSS, 40, 1, 5",
    "LOSS, 235, 2, 5",
    "RATE, 235, 4, 5",
    "LOSS, 235, 1, 10",
    "LOSS, 1000, 2, 5"
  })
  void inAChainTheOuterProxyDoesTheRefusing(
      FeedbackAlgorithm algorithm, double capacity, int loops, double load) {
    var inner = new Scene(capacity, ControlSettings.defaults(), loops);
    var outer = new SimProxy(inner.world, ControlSettings.defaults(), loops).to(inner.proxy);
    outer.offer = algorithm;
    var callers =
        new Callers(inner.world, outer).offer(load * capacity, 0, 20).offer(0.7 * capacity, 20, 35);
    inner.world.runUntil(24);
    int refused = callers.refused;
    inner.world.runUntil(40);
    assertThat(callers.goodput(5, 20) / capacity).isGreaterThan(0.95);
    assertThat(outer.refused / (double) (outer.refused + inner.proxy.refused)).isGreaterThan(0.9);
    assertThat(callers.refused).as("refusals after the overload").isEqualTo(refused);
  }
}
