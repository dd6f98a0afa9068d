package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.Health;
import org.sipweir.control.Hint;
import org.sipweir.control.sim.Message.Method;

/** Servers' habits, alone and combined, all with the default settings. */
class HabitsTest {
  private static final List<String> HABITS =
      List.of(
          "FAR",
          "LOSSY",
          "EARLY",
          "TIMED",
          "RINGING",
          "STEADY_RINGING",
          "RINGING+FAR_ENDS",
          "MANY_QUEUES",
          "NO_OPTIONS",
          "EARLY+QUICK_OPTIONS",
          "EARLY+QUICK_OPTIONS+QUICK_BYES",
          "EARLY+RINGING",
          "EARLY+MANY_QUEUES",
          "RINGING+QUICK_OPTIONS",
          "FAR+EARLY+RINGING",
          "FAR+LOSSY+EARLY");

  static List<Object[]> habitsAndSizes() {
    return HABITS.stream()
        .flatMap(habits -> List.of(new Object[] {habits, 40}, new Object[] {habits, 400}).stream())
        .toList();
  }

  /** 350 ms, and what the habits themselves add: of 100 INVITEs at 10% loss, one is lost twice. */
  static double allowedSetup(SimServer server) {
    return 0.35
        + server.roundTrip
        + server.ringMax
        + (server.loss > 0 ? 1.5 : 0)
        + (server.queues > 1 ? 0.5 : 0);
  }

  @ParameterizedTest
  @MethodSource("habitsAndSizes")
  void holdsTheServerAtCapacity(String habits, int capacity) {
    var scene = new Scene(capacity);
    Habit.give(scene.server, habits);
    scene.run(3 * capacity, 25);
    scene.assertHolds(capacity, allowedSetup(scene.server), 6, 25);
  }

  @ParameterizedTest
  @MethodSource("habitsAndSizes")
  void refusesNextToNothingBelowCapacity(String habits, int capacity) {
    var scene = new Scene(capacity);
    Habit.give(scene.server, habits);
    scene.callers.hold = 5;
    scene.run(0.7 * capacity, 20);
    assertThat(scene.callers.refused).isZero();
    scene.assertAllEnded();
  }

  @ParameterizedTest
  @ValueSource(ints = {40, 235, 400})
  void aServerThreeHundredMillisecondsAwayLosesUnderATenth(int capacity) {
    var scene = new Scene(capacity);
    Habit.give(scene.server, "VERY_FAR");
    scene.run(3 * capacity, 25);
    assertThat(scene.callers.goodput(5, 25) / capacity).isGreaterThan(0.9);
    scene.assertAllEnded();
  }

  @ParameterizedTest
  @ValueSource(strings = {"PLAIN", "FAR", "RINGING", "EARLY+RINGING", "EARLY+QUICK_OPTIONS"})
  void holdsTheServerAtCapacityWithLongCalls(String habits) {
    var scene = new Scene(100);
    Habit.give(scene.server, habits);
    scene.callers.hold = 20;
    scene.run(300, 80);
    scene.assertHolds(100, allowedSetup(scene.server), 5, 80);
  }

  @ParameterizedTest
  @CsvSource({
    "60, RETRY_AFTER, EARLY",
    "15, RETRY_AFTER, EARLY",
    "400, RETRY_AFTER, EARLY",
    "60, NONE, EARLY",
    "60, RETRY_AFTER, FAR+EARLY+RINGING"
  })
  void learnsAFixedCap(double cap, Hint hint, String habits) {
    var scene = new Scene(4 * cap);
    Habit.give(scene.server, habits);
    scene.server.cap = cap;
    scene.server.capHint = hint;
    scene.run(5 * cap, 24);
    scene.assertHolds(cap, allowedSetup(scene.server), 5, 24);
    assertThat(scene.server.invites / (double) scene.callers.offered).as("passed").isLessThan(0.25);
  }

  @Test
  void aLiftedCapIsSoonForgotten() {
    var scene = new Scene(400);
    scene.server.cap = 60;
    scene.world.at(10, () -> scene.server.cap = Double.POSITIVE_INFINITY);
    scene.run(300, 24);
    scene.assertHolds(300, 0.35, 14, 24);
    assertThat(scene.proxy.backend(0).rateLimit()).isNaN();
  }

  @Test
  void aBusyServerIsNotDeadAndIsSoonBackInUse() {
    var scene = new Scene(235);
    scene.world.at(4, () -> scene.server.busy = true);
    scene.world.at(
        14,
        () -> {
          assertThat(scene.proxy.backend(0).health()).isEqualTo(Health.UP);
          assertThat(scene.server.invites).isLessThan(6 * 150);
          scene.server.busy = false;
        });
    scene.run(150, 26);
    scene.assertHolds(150, 0.35, 17, 26);
  }

  @ParameterizedTest
  @CsvSource({"5, 1", "20, 0.3", "150, 0.15"})
  void callsThatFailForTheirOwnReasonsStartNoThrottling(double rate, double failing) {
    var scene = new Scene(235);
    scene.server.failing = failing;
    scene.run(rate, 30);
    assertThat(scene.proxy.refused).isZero();
  }

  /** Some of its queues stay short, so the others' requests look lost and no witness climbs. */
  @ParameterizedTest
  @CsvSource({
    "MANY_QUEUES, REGISTER, 1.1, 2",
    "MANY_QUEUES, REGISTER, 1.5, 2",
    "MANY_QUEUES+EARLY, REGISTER, 1.1, 2",
    "MANY_QUEUES+EARLY, INVITE, 1.03, 2",
    "MANY_QUEUES+EARLY, INVITE, 1.1, 2",
    // These may be with far ends, so they leave the backlog, and only probes show their queues.
    "MANY_QUEUES, MESSAGE, 1.1, 2",
    "MANY_QUEUES, MESSAGE, 1.5, 2"
  })
  void aSlightOverloadOfManyQueuesIsNoticedAndNotMadeWorse(
      String habits, Method method, double load, double longestSeconds) {
    for (int seed = 1; seed <= 6; seed++) {
      var world = new World(seed);
      var server = new SimServer(world, 40);
      Habit.give(server, habits);
      server.exponential = true;
      var proxy = new SimProxy(world).to(server);
      var callers = new Callers(world, proxy);
      callers.poisson = true;
      callers.offer(0.1 * server.capacity, 0, 50);
      double more = (load - 0.1) * server.capacity;
      if (method == Method.INVITE) {
        callers.offer(more, 10, 50);
      } else {
        double rate = more * (method == Method.REGISTER ? 2 : 4);
        world.at(10, () -> new Background(world, proxy).offer(method, rate, 50));
      }
      world.every(
          0.1, () -> assertThat(server.queued / (4 * server.capacity)).isLessThan(longestSeconds));
      world.runUntil(50);
      assertThat(proxy.refused).isPositive();
    }
  }

  @Test
  void throttlingThatDoesNotHelpIsGivenUp() {
    var scene = new Scene(235);
    scene.server.failing = 0.5;
    scene.run(150, 60);
    assertThat(scene.proxy.refused).isLessThan(scene.callers.offered / 10);
  }

  @ParameterizedTest
  @CsvSource({
    "235, 0.5, 8, PLAIN",
    "40, 0.5, 8, PLAIN",
    "235, 3, 8, PLAIN",
    "235, 0.5, 25, FAR",
    "235, 0.5, 1.2, PLAIN",
    "235, 0.5, 8, NO_OPTIONS"
  })
  void resumesWhenADeafServerHearsAgain(
      double capacity, double load, double seconds, String habits) {
    var scene = new Scene(capacity);
    Habit.give(scene.server, habits);
    scene.world.at(4, () -> scene.server.deaf = true);
    scene.world.at(4 + seconds, () -> scene.server.deaf = false);
    scene.run(load * capacity, seconds + 17);
    scene.assertHolds(Math.min(1, load) * capacity, 0.35, seconds + 7, seconds + 17);
    assertThat(scene.callers.answered() + scene.callers.refused).isEqualTo(scene.callers.offered);
  }
}
