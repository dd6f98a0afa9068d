package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Algorithm;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Mode;
import org.sipweir.control.Refusal;
import org.sipweir.control.Thresholds;
import org.sipweir.control.Work;

/** One ordinary server under loads that change, and the settings that bear on it. */
class OverloadTest {
  @ParameterizedTest
  @CsvSource({
    "10, 3, 0.7",
    "40, 2, 0.35",
    "40, 10, 0.35",
    "235, 1.1, 0.35",
    "235, 2, 0.35",
    "235, 10, 0.35",
    "1000, 10, 0.35"
  })
  void holdsTheServerAtCapacity(double capacity, double load, double p99) {
    var scene = new Scene(capacity);
    scene.run(load * capacity, 20);
    scene.assertHolds(capacity, p99, 5, 20);
  }

  @Test
  void holdsAServerOfTenThousandCallsASecond() {
    var scene = new Scene(10_000);
    scene.run(15_000, 7);
    scene.assertHolds(10_000, 0.35, 3, 7);
  }

  @Test
  void delayDoesNotCreepInALongOverload() {
    var scene = new Scene(100);
    scene.run(300, 300);
    scene.assertHolds(100, 0.3, 285, 300);
    assertThat(scene.proxy.backend(0).capacity()).isCloseTo(200, withinPercentage(15));
    assertThat(scene.proxy.log).hasSize(2).first().asString().contains("overloaded");
    assertThat(scene.server.probes).as("only those of the start").isLessThanOrEqualTo(10);
  }

  @ParameterizedTest
  @ValueSource(doubles = {10, 40, 235, 5000})
  void refusesNothingBelowCapacity(double capacity) {
    var scene = new Scene(capacity);
    scene.run(0.8 * capacity, capacity > 1000 ? 4 : 20);
    assertThat(scene.callers.refused).isZero();
    assertThat(scene.server.probes).as("only those of the start").isLessThanOrEqualTo(10);
    scene.assertAllEnded();
  }

  /** Its ordinary queue outlasts T1, so copies would swamp it, and it often reaches H by chance. */
  @ParameterizedTest
  @CsvSource({"6, 0.125, false", "7, 0.18, false", "6, 0.08, true", "10, 0.001, true"})
  void aSmallServerIsRefusedNothingBelowCapacity(double capacity, double path, boolean overloaded) {
    var scene = new Scene(capacity);
    scene.server.roundTrip = path;
    scene.server.farEnd = 0.7;
    scene.callers.poisson = true;
    scene.callers.offer(overloaded ? 5 * capacity : 0, 0, 20).offer(0.65 * capacity, 20, 200);
    scene.world.runUntil(30);
    int refused = scene.callers.refused;
    scene.world.runUntil(200);
    assertThat(scene.callers.refused).isEqualTo(refused);
  }

  @Test
  void aColdFloodGetsNoRoomForThePathOfASlowServer() {
    var scene = new Scene(10);
    scene.run(8000, 3);
    assertThat(scene.callers.offered - scene.callers.refused).isLessThan(140);
  }

  @Test
  void aColdStartIntoTheFullLoadOfAFastServerRefusesNothing() {
    var scene = new Scene(5000);
    scene.run(2000, 2);
    assertThat(scene.callers.refused).isZero();
  }

  @Test
  void refusesNothingOfShortBursts() {
    var scene = new Scene(235);
    scene.callers.hold = 0.5;
    for (int burst = 0; burst < 10; burst++) {
      scene.callers.offer(600, burst, burst + 0.1);
    }
    scene.world.runUntil(12);
    assertThat(scene.callers.ended).isEqualTo(scene.callers.offered);
  }

  @Test
  void admitsAllThroughEachSecond() {
    var scene = new Scene(235);
    var admitted = new ArrayList<Long>();
    scene.world.every(0.25, () -> admitted.add(scene.proxy.status().admitted(Work.CALL)));
    scene.run(3 * 235, 30);
    for (int quarter = 20; quarter < 120; quarter++) {
      assertThat(admitted.get(quarter)).isGreaterThan(admitted.get(quarter - 3));
    }
    assertThat(empty(admitted)).as("quarter seconds with no admission").isLessThanOrEqualTo(4);
  }

  private static long empty(List<Long> admitted) {
    return IntStream.range(20, 120)
        .filter(i -> admitted.get(i).equals(admitted.get(i - 1)))
        .count();
  }

  @ParameterizedTest
  @CsvSource({"235, 94, 1", "235, 470, 1", "60, 24, 1", "40, 80, 1", "1000, 400, 1", "235, 470, 8"})
  void followsAChangeOfSpeed(double before, double after, double hold) {
    var scene = new Scene(before);
    scene.callers.hold = hold;
    scene.world.at(8, () -> scene.server.capacity = after);
    scene.run(3 * before, 24);
    scene.assertHolds(after, after < 40 ? 0.45 : 0.35, 11, 24);
  }

  @ParameterizedTest
  @ValueSource(doubles = {40, 235, 1000})
  void recoversAtOnceFromAStall(double capacity) {
    var scene = new Scene(capacity);
    scene.world.at(4, () -> scene.server.capacity = capacity / 10);
    scene.world.at(14, () -> scene.server.capacity = capacity);
    int[] refusedBefore = new int[1];
    scene.world.at(15.5, () -> refusedBefore[0] = scene.callers.refused);
    scene.run(0.6 * capacity, 26);
    assertThat(scene.callers.refused).isEqualTo(refusedBefore[0]);
    scene.assertHolds(0.6 * capacity, 0.2, 16, 26);
  }

  @ParameterizedTest
  @CsvSource({"0.15, 3", "0.2, 3", "0.3, 0.7"})
  void learnsThatThePathHasGrownLonger(double roundTrip, double load) {
    var scene = new Scene(235);
    scene.world.at(5, () -> scene.server.roundTrip = roundTrip);
    scene.run(load * 235, 35);
    scene.assertHolds(Math.min(1, load) * 235, roundTrip + 0.35, 18, 35);
  }

  /** The BYEs of long calls keep coming, and on such a path they alone make a backlog. */
  @ParameterizedTest
  @ValueSource(doubles = {0.2, 0.3, 0.5})
  void learnsOfALongerPathWhileLongCallsEnd(double roundTrip) {
    var scene = new Scene(235);
    scene.callers.hold = 20;
    scene.world.at(45, () -> scene.server.roundTrip = roundTrip);
    scene.run(3 * 235, 90);
    assertThat(scene.callers.goodput(60, 90) / 235).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @CsvSource({"40, PLAIN", "235, PLAIN", "235, FAR+EARLY", "235, RINGING", "1000, MANY_QUEUES"})
  void eightLoopsDecideAsOne(double capacity, String habits) {
    var scene = new Scene(capacity, ControlSettings.defaults(), 8);
    Habit.give(scene.server, habits);
    scene.run(4 * capacity, 20);
    scene.assertHolds(capacity, HabitsTest.allowedSetup(scene.server), 5, 20);
    assertThat(scene.proxy.status().offered(Work.CALL)).isEqualTo(scene.callers.offered);
  }

  @ParameterizedTest
  @CsvSource({"235, 2.5, 0", "235, 1, 0", "235, 2.5, 20", "40, 2.5, 0", "400, 2.5, 7"})
  void twoInstancesShareOneServer(double capacity, double secondLoad, double secondStart) {
    var scene = new Scene(capacity);
    var second = new Callers(scene.world, new SimProxy(scene.world).to(scene.server));
    second.offer(secondLoad * capacity, secondStart, 90);
    scene.run((5 - secondLoad) * capacity, 90);
    for (int begin = 30; begin < 90; begin += 15) {
      double together =
          scene.callers.goodput(begin, begin + 15) + second.goodput(begin, begin + 15);
      assertThat(together / capacity).isGreaterThan(0.95);
    }
    assertThat(Math.min(scene.callers.goodput(30, 90), second.goodput(30, 90)))
        .isGreaterThan(0.15 * capacity);
    // One that starts while the other is overloaded takes the other's queue for distance.
    assertThat(Math.max(scene.callers.setupP99(30, 90), second.setupP99(30, 90)))
        .isLessThan(secondStart > 0 ? 0.6 : 0.4);
  }

  @ParameterizedTest
  @EnumSource
  void everyAlgorithmHoldsAModerateOverload(Algorithm algorithm) {
    var scene = new Scene(235, ControlSettings.builder().algorithm(algorithm).build(), 1);
    scene.run(3 * 235, 20);
    scene.assertHolds(235, 0.6, 5, 20);
  }

  @Test
  void aNewDelayTargetTakesEffectAndKeepsWhatWasLearned() {
    var scene = new Scene(235);
    var tighter = ControlSettings.builder().delayTarget(Duration.ofMillis(60)).build();
    scene.world.at(
        10,
        () -> {
          scene.proxy.pools.get(0).reconfigure(tighter, scene.world.nanos());
          scene.proxy.pools.get(0).put("0", 2, 0, scene.world.nanos());
          assertThat(scene.proxy.backend(0).capacity()).isCloseTo(470, withinPercentage(15));
        });
    scene.run(3 * 235, 20);
    scene.assertHolds(235, 0.13, 11, 20);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.8, 1, 1.5, 3})
  void predictsTheLossWithPinnedThresholds(double load) {
    var pinned = new Thresholds(10, 18, 25);
    var scene = new Scene(50, ControlSettings.builder().thresholds(pinned).build(), 1);
    scene.server.exponential = true;
    scene.server.uniform = true;
    scene.callers.poisson = true;
    scene.callers.hold = 10;
    var statuses = new ArrayList<BackendStatus>();
    scene.world.every(1, () -> statuses.add(scene.proxy.backend(0)));
    scene.run(load * 50, 200);
    var steady = statuses.subList(40, 200);
    double predicted =
        steady.stream()
            .mapToDouble(status -> status.predicted().newWorkLoss())
            .average()
            .orElseThrow();
    double measured =
        steady.stream()
            .mapToDouble(status -> status.measured().newWorkLoss())
            .average()
            .orElseThrow();
    assertThat(predicted).isCloseTo(measured, within(0.03));
    assertThat(steady).allMatch(status -> status.thresholds().equals(pinned));
    BackendStatus last = statuses.get(199);
    assertThat(
            last.secondsIn(Mode.NORMAL)
                + last.secondsIn(Mode.OVERLOAD)
                + last.secondsIn(Mode.BLOCKING))
        .isCloseTo(200, within(0.1));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void resendControlAloneLetsAServerRecover(boolean resendControl) {
    var settings =
        ControlSettings.builder()
            .admission(AdmissionPolicy.OFF)
            .resendControl(resendControl)
            .build();
    var scene = new Scene(50, settings, 1);
    scene.server.uniform = true;
    scene.callers.hold = 100;
    scene.world.at(30, () -> scene.server.capacity = 500);
    scene.callers.offer(200, 0, 60);
    scene.world.runUntil(resendControl ? 36 : 60);
    assertThat(scene.callers.refused).isZero();
    assertThat(scene.server.queued > 10).as("still queueing").isEqualTo(!resendControl);
  }

  @Test
  void observingRefusesNothingAndSaysWhatItWouldHave() {
    var scene =
        new Scene(235, ControlSettings.builder().admission(AdmissionPolicy.OBSERVE).build(), 1);
    scene.callers.offer(0.7 * 235, 0, 5).offer(2 * 235, 5, 15);
    scene.world.runUntil(5);
    assertThat(scene.proxy.status().wouldRefuse(Work.CALL, Refusal.OVERLOAD)).isZero();
    scene.world.runUntil(15);
    assertThat(scene.callers.refused).isZero();
    assertThat(scene.proxy.backend(0).heldTotal()).isZero();
    assertThat(scene.proxy.status().wouldRefuse(Work.CALL, Refusal.OVERLOAD) / (20.0 * 235))
        .isBetween(0.3, 0.65);
  }

  @Test
  void shedsTheShareThatItIsToldTo() {
    var scene = new Scene(1000);
    var emergency = new Callers(scene.world, scene.proxy).from(2);
    emergency.urgent = true;
    emergency.offer(5, 0, 10);
    scene.proxy.pools.get(0).shed(0.4);
    scene.run(500, 10);
    assertThat(scene.proxy.status().refused(Work.CALL, Refusal.SATURATED) / 5050.0)
        .isCloseTo(0.4, within(0.02));
    assertThat(emergency.refused).isZero();
  }
}
