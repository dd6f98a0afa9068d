package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Delays that a media server's calls did not cause, and loads that pass for such delays. */
class BlameTest extends OneMediaServer {
  static Stream<Object[]> sizesAndLengths() {
    return Stream.of(70, 200)
        .flatMap(lines -> Stream.of(2, 10, 40).map(hold -> new Object[] {lines, hold}));
  }

  /** The calls from before the restart are not counted, and end one after another. */
  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void aServerThatIsOverloadedAtTheStartIsNotTakenForAJitteryPath(int lines, int hold) {
    double full = fit(lines, hold);
    server.addThreads(1.5 * lines);
    for (int step = 1; step <= 20; step++) {
      world.at(step * hold / 20.0, () -> server.addThreads(-1.5 * lines / 20));
    }
    callers.offer(3 * full, 0, 55 + 4 * hold);
    assertHeld(full, 25 + 3 * hold, 55 + 4 * hold);
  }

  /** No probe gets through ahead of the flood, so the path is first seen under load. */
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void aFloodFromTheFirstInstantIsNotTakenForAJitteryPath(long seed) {
    var own = new World(seed);
    var flooded = new MediaServer(own, 200);
    flooded.wander();
    var flood = new Callers(own, new SimProxy(own).to(flooded));
    flood.hold = 1;
    flood.offer(450, 0, 40);
    own.runUntil(20);
    double before = flooded.silence();
    own.runUntil(40);

    assertThat((flooded.silence() - before) / 20).isLessThan(0.02);
  }

  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void aPathThatGrowsInOverloadCostsNeitherAudioNorCalls(int lines, int hold) {
    double full = fit(lines, hold);
    callers.offer(3 * full, 0, 60 + 5 * hold);
    world.at(10 + 2 * hold, () -> server.roundTrip = 0.05);
    assertHeld(full, 30 + 4 * hold, 60 + 5 * hold);
  }

  /** Such jitter never shows as a delay, but strains more than the limit allows. */
  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void slightJitterDoesNotWearTheLimitAway(int lines, int hold) {
    double full = fit(lines, hold);
    callers.offer(3 * full, 0, 200).offer(0.5 * full, 200, 300 + 2 * hold);
    world.at(10 + hold, () -> server.jitter = 0.014);
    world.runUntil(220 + 2 * hold);
    int refused = callers.refused;
    world.runUntil(300 + 2 * hold);
    assertThat(callers.refused).isEqualTo(refused);
  }

  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void jitterThatComesAndGoesRefusesNothing(int lines, int hold) {
    callers.offer(0.6 * fit(lines, hold), 0, 80 + hold);
    for (double length : List.of(0.5, 1.5, 3.0, 20.0)) {
      world.at(10 + hold + 10 * Math.min(4, length), () -> server.jitter = 0.08);
      world.at(10 + hold + 10 * Math.min(4, length) + length, () -> server.jitter = 0);
    }
    world.runUntil(80 + hold);
    assertThat(callers.refused).isZero();
  }

  /**
   * Chance moves such a count all the time, so some of the spells begin as it is rising. With other
   * seeds, about one run in fourteen has a spell that meets a record count and sets a limit.
   */
  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void spellsOfCongestionUnderSteadyRandomCallsRefuseNextToNothing(int lines, int hold) {
    callers.poisson = true;
    callers.randomHold = true;
    callers.offer(0.6 * fit(lines, hold), 0, 600 + 5 * hold);
    world.at(60 + 5 * hold, () -> server.congest(0.2));
    world.runUntil(600 + 5 * hold);
    assertThat(callers.refused / (double) callers.offered).isLessThan(0.005);
  }

  /** A real server's delay can leap as congestion's does, so its length must excuse nothing. */
  @ParameterizedTest
  @ValueSource(doubles = {0.3, 1})
  void aStallAtTheKneeDoesNotHideTheOverloadThatFollows(double stall) {
    callers.offer(2 * fit(300, 120), 0, 110);
    world.at(57, () -> server.addThreads(10_000));
    world.at(57 + stall, () -> server.addThreads(-9_970));
    world.runUntil(110);
    assertThat((double) proxy.backend(0).calls().count()).isLessThan(1.1 * server.lines);
  }

  /** So many calls come in the time that they ring that the limit cannot just be dropped. */
  @ParameterizedTest
  @CsvSource({"200, 90, 5", "1000, 90, 5", "1000, 30, 3", "3000, 60, 8"})
  void aLimitThatCongestionSetOnTheFirstFewCallsIsSoonOutgrown(int lines, int hold, int ringing) {
    server.signs = server.declared = true;
    server.sendsRinging = true;
    server.ringMin = server.ringMax = callers.ringing = ringing;
    callers.offer(0.6 * fit(lines, hold), 0, 200);
    world.at(ringing, () -> server.jitter = 0.06);
    world.at(ringing + 5, () -> server.jitter = 0);
    world.runUntil(60);
    int refused = callers.refused;
    assertThat(refused).isPositive();
    world.runUntil(200);
    assertThat(callers.refused).isEqualTo(refused);
  }

  /** With no pairs, congestion while calls build up cannot be told from their own delay. */
  @ParameterizedTest
  @ValueSource(doubles = {4, 8, 16})
  void aLimitThatCongestionSetEndsWithIt(double length) {
    server.signs = server.declared = true;
    callers.offer(0.6 * fit(600, 120), 0, 150);
    world.at(20, () -> server.jitter = 0.06);
    world.at(20 + length, () -> server.jitter = 0);
    world.runUntil(25 + length);
    int refused = callers.refused;
    assertThat(refused).isPositive();
    world.runUntil(150);
    assertThat(callers.refused).isEqualTo(refused);
    assertThat(proxy.backend(0).calls().limit()).isNaN();
  }

  /**
   * As Asterisk did on a virtual machine: calm under ever more calls, though the overload is real.
   */
  @ParameterizedTest
  @ValueSource(ints = {3, 6})
  void aFastSpellInOverloadDoesNotLetAllCallsIn(int load) {
    callers.offer(load * fit(150, 10), 0, 45);
    world.runUntil(5);
    server.lines = 250;
    world.every(0.1, () -> assertThat(proxy.backend(0).calls().limit()).isFinite());
    world.runUntil(45);
    assertThat(proxy.backend(0).calls().count()).isGreaterThan(200);
  }

  /** In a fast spell the server is calm under as many calls as made it late. */
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void aFloodOfRingingCallsIsNeverLetInAgainToTestItsKnee(long seed) {
    var own = new World(seed);
    var flooded = new MediaServer(own, 70);
    flooded.callWork = 1.2;
    flooded.sendsRinging = true;
    flooded.ringMin = 3;
    flooded.ringMax = 3;
    own.at(5, () -> flooded.lines = 140);
    own.at(25, () -> flooded.lines = 70);
    var front = new SimProxy(own).to(flooded);
    var flood = new Callers(own, front);
    flood.hold = 1;
    flood.offer(140, 0, 40);
    own.at(5, () -> own.every(0.1, () -> assertThat(front.backend(0).calls().limit()).isFinite()));
    own.runUntil(40);
  }

  /** The count is never far above what the server has carried in its faster moments. */
  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void aSlightOverloadIsNotWaitedOut(int lines, int hold) {
    double full = fit(lines, hold);
    callers.offer(1.2 * full, 0, 60 + 5 * hold);
    assertHeld(full, 30 + 3 * hold, 60 + 5 * hold);
  }

  /** As in a busy hour: the load rises by 1% a minute, from 0.9 to 1.2 of what fits. */
  @ParameterizedTest
  @ValueSource(ints = {100, 1000})
  void loadThatCreepsPastTheKneeIsNotTakenForALongerPath(int lines) {
    double full = fit(lines, 120);
    for (int minute = 0; minute < 30; minute++) {
      callers.offer((0.9 + 0.01 * minute) * full, 60 * minute, 60 * minute + 60);
    }
    assertHeld(full, 300, 1800);
  }

  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void aServerThatStopsAnsweringProbesIsTimedByItsCalls(int lines, int hold) {
    double full = fit(lines, hold);
    callers.offer(3 * full, 0, 60 + 5 * hold);
    world.at(10 + 2 * hold, () -> server.ignoresOptions = true);
    assertHeld(full, 10 + 2 * hold, 30 + 4 * hold);
    assertHeld(full, 30 + 4 * hold, 60 + 5 * hold);
  }

  /** Among so many round trips, a few in a row are bound to be quick. */
  @Test
  void anHourOfJitterDoesNotShortenThePath() {
    server.jitter = 0.045;
    callers.offer(0.3 * fit(300, 10), 0, 3600);
    var delays = new DoubleSummaryStatistics();
    world.at(
        3000,
        () ->
            world.every(1, () -> delays.accept(proxy.backend(0).calls().schedulingDelaySeconds())));
    world.runUntil(3600);

    assertThat(callers.refused).isZero();
    assertThat(delays.getAverage()).isLessThan(0.005);
  }

  /**
   * Ringing calls load a server less, so a flood of them first shows a knee that is far too high.
   * That can fall only when the next generation of calls reaches it.
   */
  @ParameterizedTest
  @ValueSource(ints = {4, 6, 8})
  void aKneeThatFellForAReasonIsNotGoneBackTo(int ringing) {
    server.sendsRinging = true;
    server.ringMin = ringing;
    server.ringMax = ringing;
    callers.offer(8 * fit(300, 20), 0, 120);
    var limits = new DoubleSummaryStatistics();
    world.at(
        2 * (ringing + callers.hold),
        () -> world.every(1, () -> limits.accept(proxy.backend(0).calls().limit())));
    world.runUntil(120);

    assertThat(limits.getMax()).isLessThan(1.2 * server.lines);
  }

  /** The count is rising all the while, so a run of stalls would be taken for its doing. */
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void aVirtualMachineThatOftenStallsIsRefusedNothing(long seed) {
    var own = new World(seed);
    var guest = new MediaServer(own, 400);
    guest.stolen = 0.3;
    var calm = new Callers(own, new SimProxy(own).to(guest));
    calm.hold = 120;
    calm.offer(2, 0, 240);
    own.runUntil(240);

    assertThat(calm.refused).isZero();
  }

  @Test
  void jitterTakesNothingFromACeiling() {
    proxy.pools.get(0).backends().get(0).limitCalls(50);
    server.jitter = 0.03;
    callers.offer(fit(200, 10), 0, 300);
    world.at(
        5, () -> world.every(1, () -> assertThat(proxy.backend(0).calls().limit()).isEqualTo(50)));
    world.runUntil(300);
    assertThat(callers.refused).isPositive();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.4, 1, 2})
  void aStallWhileLongCallsBuildUpLeavesNoLimit(double stall) {
    callers.offer(0.5 * fit(500, 100), 0, 90);
    world.at(20, () -> server.addThreads(1000));
    world.at(20 + stall, () -> server.addThreads(-1000));
    world.runUntil(22 + 2 * stall); // the calm that refutes a delay must be as long as it was
    int refused = callers.refused;
    world.runUntil(90);
    assertThat(callers.refused).isEqualTo(refused);
  }

  /** As from a dialler, at half of what fits. Each burst makes the server late for a moment. */
  @ParameterizedTest
  @ValueSource(ints = {100, 300, 500})
  void burstsAtAKnownServerRefuseNothing(int lines) {
    server.signs = true;
    server.callWork = 1.2;
    server.earlyTrying = true;
    double full = fit(lines, 1);
    for (int second = 1; second < 30; second++) {
      callers.offer(5 * full, second, second + 0.1);
    }
    world.runUntil(31);
    assertThat(callers.refused).isZero();
  }

  /** The calls begin at about the time of that answer. */
  @ParameterizedTest
  @ValueSource(doubles = {0.19, 0.2, 0.21, 0.22, 0.23})
  void aSlowFirstAnswerIsNoOverload(double begin) {
    server.roundTrip = 0.2;
    world.at(0.15, () -> server.roundTrip = 0.001);
    callers.offer(0.2 * fit(3000, 1), begin, 3);
    world.runUntil(5);
    assertThat(callers.refused).isZero();
  }

  /** Such a server is timed by its calls alone, so each one that is refused is a sample lost. */
  @ParameterizedTest
  @MethodSource("sizesAndLengths")
  void aDoubtDoesNotStarveAServerThatIgnoresProbes(int lines, int hold) {
    double full = fit(lines, hold);
    server.signs = server.ignoresOptions = true;
    server.jitter = 0.03;
    callers.randomHold = true;
    callers.offer(6 * full, 0, 55 + 10 * hold);
    world.runUntil(55 + 10 * hold);
    assertThat(callers.goodput(0, 55 + 10 * hold) / full).isGreaterThan(0.7);
  }

  /** The flood makes the path a guess, by which all the jitter is strain that never goes. */
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void aWrongGuessAtThePathDoesNotStarveSuchAServerEither(long seed) {
    var own = new World(seed);
    var distant = new MediaServer(own, 500);
    distant.signs = distant.ignoresOptions = true;
    distant.jitter = 0.046;
    var flood = new Callers(own, new SimProxy(own).to(distant));
    flood.hold = 4;
    flood.randomHold = true;
    flood.poisson = true;
    flood.offer(700, 0, 60);
    own.runUntil(60);

    assertThat(flood.goodput(40, 60)).isGreaterThan(0.7 * 500 / (4 + distant.callWork));
  }

  /** Nine probes are too few for jitter, and no more are sent until a call shows what answers. */
  @ParameterizedTest
  @ValueSource(doubles = {0.02, 0.03, 0.04, 0.05})
  void jitterIsMeasuredInFullOnceTheServerIsKnown(double jitter) {
    server.jitter = jitter;
    server.ringMin = 2;
    server.ringMax = 6;
    callers.poisson = true;
    callers.offer(0.2 * fit(300, 1), 0, 40);
    world.runUntil(40);
    assertThat(callers.refused).isZero();
  }

  /** Such a server is timed by its calls alone, and none of these ends for minutes. */
  @ParameterizedTest
  @ValueSource(doubles = {4, 8, 16})
  void aLimitThatLetsNoCallInIsUndoneAtAServerThatIgnoresProbes(double length) {
    server.signs = server.ignoresOptions = true;
    callers.offer(0.6 * fit(3000, 180), 0, 150);
    world.at(20, () -> server.jitter = 0.06);
    world.at(20 + length, () -> server.jitter = 0);
    world.runUntil(70 + length);
    int refused = callers.refused;
    assertThat(refused).isPositive();
    world.runUntil(150);
    assertThat(callers.refused).isEqualTo(refused);
  }

  /** Something is always on its way to such a server, so the backlog is never empty. */
  @ParameterizedTest
  @ValueSource(doubles = {0.15, 0.2, 0.3})
  void aDistantServerThatIgnoresProbesIsHeldToo(double roundTrip) {
    double full = 0.9 * fit(150, 40);
    server.signs = server.ignoresOptions = true;
    server.roundTrip = roundTrip;
    new Background(world, proxy).offer(Message.Method.MESSAGE, 25, 240);
    callers.offer(3 * full, 0, 240);
    assertHeld(full, 140, 240);
  }

  /** Its delay is put down to the path, which must not make room for ever more probes. */
  @ParameterizedTest
  @ValueSource(doubles = {1.2, 1.6, 2.5})
  void norAtAMediaServerThatOtherWorkHasStarved(double work) {
    server.signs = server.starves = true;
    callers.offer(0.1 * fit(100, 30), 0, 400);
    world.at(100, () -> server.addThreads(work * server.lines));
    world.runUntil(400);
    assertThat(callers.setupP99(300, 400)).isLessThan(5);
  }
}
