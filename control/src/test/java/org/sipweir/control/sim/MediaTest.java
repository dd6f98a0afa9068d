package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.CallStatus;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Media;

/** A server that shares its CPU among the threads of its calls. */
class MediaTest {
  private final World world = new World();
  private final MediaServer server = new MediaServer(world, 200);
  private final SimProxy proxy = new SimProxy(world).to(server);
  private final Callers callers = new Callers(world, proxy);

  private CallStatus calls() {
    return proxy.backend(0).calls();
  }

  /** The round trips of ten OPTIONS a second, sorted. */
  private static List<Double> probe(World world, MediaServer model, double until) {
    var trips = new ArrayList<Double>();
    world.every(
        0.1,
        () -> {
          double sent = world.now();
          var dialog = new Message.Dialog(0, false);
          model.accept(
              new Message(
                  Message.Method.OPTIONS,
                  dialog,
                  true,
                  0,
                  null,
                  ok -> trips.add(world.now() - sent)));
        });
    world.runUntil(until);
    Collections.sort(trips);
    return trips;
  }

  /** Measured on Asterisk 22.10.1 and FreeSWITCH 1.11.1, each on a quarter of a core. */
  @ParameterizedTest
  @CsvSource({
    "85, 53, 1.0, 0.5",
    "85, 77, 1.0, 5",
    "85, 89, 0.96, 23",
    "85, 137, 0.61, 46",
    "67, 41, 1.0, 0.6",
    "67, 65, 0.98, 10",
    "67, 77, 0.90, 23",
    "67, 137, 0.41, 65"
  })
  void theModelBehavesAsTheRealServersDo(double lines, int calls, double voice, double millis) {
    var model = new MediaServer(world, lines);
    model.addThreads(calls - 1);
    List<Double> trips = probe(world, model, 20);

    assertThat(1 - model.silence() / 20).isCloseTo(voice, within(0.1));
    assertThat(1e3 * trips.get(trips.size() / 2)).isBetween(millis / 2, 2 * millis + 1);
  }

  /**
   * Near their clean rate, with calls of 1 to 4 s, the real servers had a median round trip of 1 to
   * 7 ms, and 18% to 34% of their probes took over 10 ms. As above, the model is within a factor of
   * two.
   */
  @Test
  void theModelWarnsAsLateAsTheRealServersDo() {
    double[][] cases = {{85, 0.75, 3, 1}, {67, 1.2, 3, 1}, {67, 1.2, 0, 1}, {67, 1.2, 0, 4}};
    var off = ControlSettings.builder().admission(AdmissionPolicy.OFF).build();
    var trips = new ArrayList<Double>();
    for (double[] each : cases) {
      var own = new World();
      var model = new MediaServer(own, each[0]);
      model.callWork = each[1];
      model.ringMin = each[2];
      model.ringMax = each[2];
      var load = new Callers(own, new SimProxy(own, off, 1).to(model));
      load.hold = each[3];
      load.offer(0.95 * model.lines / (model.callWork + load.hold + model.ringMax / 2), 0, 40);
      own.runUntil(10);
      trips.addAll(probe(own, model, 40));
      assertThat(1 - model.silence() / 40).isGreaterThan(0.97);
    }
    Collections.sort(trips);

    assertThat(trips.get(trips.size() / 2)).isBetween(0.001 / 2, 0.007 * 2);
    assertThat(trips.stream().filter(trip -> trip > 0.01).count() / (double) trips.size())
        .isBetween(0.18 / 2, 0.34 * 2);
  }

  @ParameterizedTest
  @CsvSource({"3, 2", "10, 3", "10, 10", "60, 10", "180, 2", "180, 10"})
  void audioHoldsAndTheServerIsKeptFull(double hold, double load) {
    callers.hold = hold;
    double full = server.lines / (hold + server.callWork);
    callers.offer(load * full, 0, 4 * hold + 40);

    assertThat(server.voice(2 * hold + 10, 4 * hold + 40)).isGreaterThan(0.98);
    assertThat(callers.goodput(2 * hold + 10, 4 * hold + 40) / full).isGreaterThan(0.85);
  }

  @ParameterizedTest
  @CsvSource({"3, 0.0005", "10, 0.0005", "10, 0.1", "60, 0.0005", "60, 0.1"})
  void aServerWithAnotherAddressForItsAudioIsFoundOut(double hold, double roundTrip) {
    server.media = Media.ELSEWHERE;
    server.roundTrip = roundTrip;
    audioHoldsAndTheServerIsKeptFull(hold, 4);
    assertThat(callers.refused).isPositive();
  }

  @ParameterizedTest
  @CsvSource({"200, 3", "200, 1", "90, 10", "90, 60"})
  void aServerWhoseSpeedWandersKeepsItsAudioAndItsCalls(double lines, double hold) {
    double end = 150 + 10 * hold;
    server.lines = lines;
    server.wander();
    callers.hold = hold;
    callers.offer(4 * lines / (hold + server.callWork), 0, end);
    assertThat(server.voice(end / 5, end)).isGreaterThan(0.98);
    assertThat(callers.goodput(end / 5, end))
        .isGreaterThan(0.9 * cleanRateWhileWandering(lines, hold, end));
  }

  private static double cleanRateWhileWandering(double lines, double hold, double end) {
    var off = ControlSettings.builder().admission(AdmissionPolicy.OFF).build();
    for (double share = 0.95; ; share *= 0.98) {
      var own = new World();
      var model = new MediaServer(own, lines);
      model.wander();
      var load = new Callers(own, new SimProxy(own, off, 1).to(model));
      load.hold = hold;
      double rate = share * lines / (hold + model.callWork);
      load.offer(rate, 0, end);
      own.runUntil(end);
      if (model.silence() < 0.02 * end) {
        return rate;
      }
    }
  }

  @Test
  void aServerThatFaltersShedsCallsAtOnceAndHasThemBack() {
    callers.hold = 10;
    callers.offer(60, 0, 70);
    world.runUntil(60);
    double before = calls().limit();
    server.addThreads(40);
    world.runUntil(60.5);
    assertThat(calls().limit()).isLessThan(0.8 * before);
    server.addThreads(-40);
    world.runUntil(62);
    assertThat(calls().limit()).isGreaterThan(0.85 * before);
  }

  /**
   * As Asterisk on a whole core: set-ups are so cheap that only the last few calls give warning.
   */
  @ParameterizedTest
  @CsvSource({"160, 0", "250, 0", "500, 0", "160, 30", "250, 30", "500, 30"})
  void aRushIsStoppedBeforeItOverfillsAServerThatGivesNoWarning(int rate, int begin) {
    server.lines = 600;
    server.callWork = 0.1;
    callers.hold = 10;
    callers.offer(30, 0, begin).offer(rate, begin, begin + 8);
    var counts = new IntSummaryStatistics();
    world.every(0.05, () -> counts.accept(proxy.backend(0).calls().count()));
    world.runUntil(begin + 8);
    assertThat(counts.getMax()).isBetween(500, 630);
  }

  /** As FreeSWITCH on a whole core, whose set-ups stop a flood far under what it carries. */
  @Test
  void aFirstLimitThatSetUpsCausedRisesThroughStrayWaits() {
    server.lines = 570;
    server.callWork = 3;
    server.signs = true;
    callers.hold = 60;
    callers.offer(400, 0, 20);
    for (int second = 6; second < 20; second += 2) {
      world.at(second, () -> server.roundTrip = 0.012);
      world.at(second + 0.2, () -> server.roundTrip = 0.0005);
    }
    world.runUntil(2);
    assertThat(calls().limit()).isLessThan(0.6 * server.lines);

    assertThat(server.voice(2, 20)).isGreaterThan(0.98);
    assertThat(calls().limit()).isGreaterThan(0.8 * server.lines);
  }

  /** One call too many costs audio for minutes. The model gives only 2% of warning. */
  @ParameterizedTest
  @CsvSource({
    "80, 1.5, false",
    "200, 2.5, true",
    "200, 5, false",
    "200, 5, true",
    "1000, 15, true"
  })
  void longCallsComeToTheLimitFromBelow(int lines, double rate, boolean known) {
    var voices =
        LongStream.rangeClosed(1, 9)
            .mapToDouble(seed -> Incidents.firstLongCalls(seed, lines, rate, known));
    assertThat(voices.sorted().toArray()[4]).as("median").isGreaterThan(0.98);
  }

  @Test
  void callsOfOneLengthDoNotStayInWaves() {
    callers.hold = 30;
    callers.offer(60, 0, 150);
    world.runUntil(150);
    // Pacing at up to 1.2 leaves a seam of 5 s in each 30. Unpaced, all 190 calls come within 4 s.
    for (int begin = 90; begin < 150; begin += 10) {
      assertThat(callers.goodput(begin, begin + 10)).isBetween(3.0, 10.0);
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {120, 300})
  void theLimitFollowsAChangeOfSpeed(double lines) {
    callers.hold = 10;
    callers.offer(80, 0, 120);
    world.at(40, () -> server.lines = lines);
    assertThat(server.voice(80, 120)).isGreaterThan(0.98);
    assertThat(calls().limit() / lines).isBetween(0.8, 1.0);
  }

  /** So deep a fall puts the path in doubt. That must neither undo the fall nor cost much. */
  @Test
  void aServerThatHasHalvedItsSpeedIsKeptAtItsNewKnee() {
    callers.hold = 3;
    callers.offer(150, 0, 70);
    world.at(40, () -> server.lines = 100);
    var limits = new DoubleSummaryStatistics();
    world.at(44, () -> world.every(0.05, () -> limits.accept(calls().limit())));

    assertThat(server.voice(46, 70)).isGreaterThan(0.98);
    assertThat(limits.getMax()).isLessThan(120);
    assertThat(callers.goodput(46, 70) * 3.75 / 100).isGreaterThan(0.88);
  }

  /** Refusals relieve it at once, but each call that is let in adds its load when answered. */
  @ParameterizedTest
  @CsvSource({"120, true", "200, true", "120, false", "200, false"})
  void aFloodOfRingingCallsIsStoppedAtItsFirstDelay(int rate, boolean saysSo) {
    server.lines = 60;
    server.callWork = 3;
    server.ringingLoad = 0.05;
    server.sendsRinging = saysSo;
    server.ringMin = server.ringMax = callers.ringing = 3;
    callers.offer(rate, 0, 3);
    while (callers.refused == 0 && world.now() < 3) {
      world.runUntil(world.now() + 0.02);
    }
    int paused = calls().count();
    world.runUntil(3);

    assertThat(callers.refused).isPositive();
    assertThat((double) calls().count()).isLessThan(1.05 * paused);
  }

  /** Ringing is cheap on the real servers, so a call's load shows seconds after its admission. */
  @ParameterizedTest
  @CsvSource({"190, 2.2, 0.05", "60, 3, 0.2"})
  void theLimitDoesNotSwingWhenCallsRing(double lines, double callWork, double ringingLoad) {
    server.lines = lines;
    server.callWork = callWork;
    server.ringingLoad = ringingLoad;
    server.sendsRinging = true;
    server.ringMin = server.ringMax = callers.ringing = 3;
    server.wander();
    double full = lines / (callWork + callers.hold + 3 * ringingLoad);
    callers.offer(4 * full, 0, 400);

    assertThat(server.voice(20, 400)).isGreaterThan(0.99);
    // At a steady 0.88 of this, a listener loses 2%.
    assertThat(callers.goodput(20, 400) / full).isGreaterThan(0.82);
  }

  /** The first attempts must not make the calls seem short, or all ringing. */
  @ParameterizedTest
  @CsvSource({"90, 1.2, 10", "120, 3, 1", "250, 2.2, 1"})
  void challengesCostLittleGoodput(int lines, double callWork, int hold) {
    double[] goodput = new double[2];
    for (int run = 0; run < 16; run++) {
      var own = new World(run / 2);
      var model = new MediaServer(own, lines);
      var load = new Callers(own, new SimProxy(own).to(model));
      model.signs = model.sendsRinging = true;
      model.callWork = callWork;
      model.ringingLoad = 0.1;
      model.ringMin = model.ringMax = load.ringing = 3;
      model.challenges = run % 2 == 1;
      load.hold = hold;
      load.offer(4 * lines / (hold + callWork), 0, 60);
      own.runUntil(60);
      goodput[run % 2] += load.goodput(30, 60);
    }
    assertThat(goodput[1] / goodput[0]).isGreaterThan(0.95);
  }

  /** A rush is stopped by its set-ups, at a count that says little of what the server carries. */
  @ParameterizedTest
  @ValueSource(ints = {300, 450})
  void aFirstLimitOnRingingCallsThatIsFarTooLowIsSoonRaised(double lines) {
    server.callWork = 2.2;
    server.ringingLoad = 0.05;
    server.sendsRinging = true;
    server.ringMin = server.ringMax = callers.ringing = 3;
    double full = lines / (server.callWork + callers.hold + 3 * server.ringingLoad);
    server.lines = lines / 8;
    world.at(2.5, () -> server.lines = lines);
    callers.offer(full, 0, 2.5).offer(4 * full, 2.5, 50);
    world.runUntil(3);
    assertThat((double) calls().count()).isLessThan(0.4 * full * (3 + callers.hold));

    assertThat(server.voice(10, 50)).isGreaterThan(0.98);
    // At the usual pace it would by then be under a half.
    var rates = IntStream.range(20, 36).mapToDouble(second -> callers.goodput(second, second + 4));
    assertThat(rates.max().orElseThrow() / full).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @CsvSource({"0.02, 60", "0.1, 60.1", "0.3, 60", "0.3, 60.2", "0.3, 60.4"})
  void aLongerPathRefusesNothing(double roundTrip, double from) {
    callers.hold = 20;
    callers.offer(6, 0, 120);
    world.at(from, () -> server.roundTrip = roundTrip);
    world.runUntil(120);
    assertThat(callers.refused).isZero();
  }

  @Test
  void aLimitThatJitterCausedIsUndoneWithinSeconds() {
    callers.hold = 120;
    callers.offer(1, 0, 400);
    world.at(200, () -> server.jitter = 0.06);
    world.runUntil(210);
    int refused = callers.refused;
    world.runUntil(400);
    assertThat(callers.refused).isEqualTo(refused);
    assertThat(calls().limit()).isNaN();
  }

  @Test
  void emergencyCallsPassAndALightSourceKeepsItsShare() {
    var light = new Callers(world, proxy).from(2);
    var emergency = new Callers(world, proxy);
    emergency.urgent = true;
    List.of(callers, light, emergency).forEach(each -> each.hold = 10);
    callers.offer(100, 0, 90);
    light.offer(4, 30, 90);
    emergency.offer(0.5, 30, 90);

    assertThat(server.voice(30, 90)).isGreaterThan(0.98);
    assertThat(emergency.refused).isZero();
    assertThat(light.refused).isLessThan(light.offered / 10);
  }

  @Test
  void emergencyCallsGoATenthBeyondACeilingAndNoFurther() {
    proxy.pools.get(0).backends().get(0).limitCalls(50);
    callers.urgent = true;
    callers.hold = 60;
    callers.offer(5, 0, 30);
    world.runUntil(30);
    assertThat(calls().count()).isEqualTo(55);
  }

  @Test
  void unequalServersAreBothFilled() {
    var small = new MediaServer(world, 80);
    proxy.to(small);
    callers.hold = 10;
    callers.offer(80, 0, 90);
    world.runUntil(40);
    double before = small.silence();

    assertThat(server.voice(40, 90)).isGreaterThan(0.98);
    assertThat((small.silence() - before) / 50).isLessThan(0.02);
    assertThat(callers.goodput(40, 90) * 10.75 / 280).isGreaterThan(0.85);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.9, 1.2, 3})
  void erlangPredictsTheLossAtACeiling(double load) {
    proxy.pools.get(0).backends().get(0).limitCalls(30);
    callers.hold = 10;
    callers.poisson = true;
    callers.randomHold = true;
    callers.offer(3 * load, 0, 3000);
    var predicted = new ArrayList<Double>();
    world.at(100, () -> world.every(5, () -> predicted.add(calls().predictedLoss())));
    world.runUntil(3000);

    assertThat(predicted.stream().mapToDouble(loss -> loss).average().orElseThrow())
        .isCloseTo(callers.refused / (double) callers.offered, within(0.04));
  }
}
