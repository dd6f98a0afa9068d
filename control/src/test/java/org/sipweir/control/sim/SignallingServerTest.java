package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.Media;
import org.sipweir.control.sim.SimServer.StrayCancel;

/** Servers that carry no audio, though their answers may say that they do. */
class SignallingServerTest {
  private static Scene claiming(Media media, double capacity) {
    var scene = new Scene(capacity);
    scene.server.media = media;
    return scene;
  }

  static Stream<Object[]> claimsAndHabits() {
    return Stream.of(Media.SERVER, Media.ELSEWHERE)
        .flatMap(
            media -> Stream.of(StrayCancel.values()).map(habit -> new Object[] {media, habit}));
  }

  @ParameterizedTest
  @MethodSource("claimsAndHabits")
  void congestionIsNotTakenForTheirAudio(Media claim, StrayCancel habit) {
    var scene = claiming(claim, 150);
    scene.server.strayCancel = habit;
    scene.server.pulse(0.02, 0.05, 4, 6);
    scene.callers.hold = 30;
    scene.run(0.5 * 150, 120);

    assertThat(scene.callers.refused / (double) scene.callers.offered).isLessThan(0.005);
  }

  @ParameterizedTest
  @MethodSource("claimsAndHabits")
  void norIsAnOverloadInWhichTheyAreSoonSparedMostPairs(Media claim, StrayCancel habit) {
    var scene = claiming(claim, 400);
    scene.server.strayCancel = habit;
    scene.callers.offer(3 * 400, 0, 60);
    scene.world.runUntil(20);
    int before = scene.server.shallowProbes;
    scene.world.runUntil(60);

    assertThat(scene.callers.goodput(20, 60) / 400).isGreaterThan(0.95);
    assertThat(scene.server.shallowProbes - before).isBetween(1, 40);
  }

  @Test
  void aProxyIsNeverSentAPair() {
    var scene = new Scene(235);
    scene.server.ringMin = scene.server.ringMax = scene.callers.ringing = 3;
    scene.run(3 * 235, 20);

    assertThat(scene.server.shallowProbes).isZero();
  }

  @ParameterizedTest
  @CsvSource({"10, false", "10, true", "40, true", "235, false"})
  void aQueueIsNotTakenForAudioWhateverTheAnswersSay(double capacity, boolean uneven) {
    var scene = claiming(Media.ELSEWHERE, capacity);
    scene.server.exponential = uneven;
    scene.callers.hold = 10;
    // Uneven service moves the goodput of 400 calls by 0.04, and that of 4,000 by a third of it.
    double end = 50 + Math.max(40, 4000 / capacity);
    scene.callers.offer(0.6 * capacity, 0, 30).offer(3 * capacity, 30, end);
    scene.world.runUntil(30);
    assertThat(scene.callers.refused).isZero();
    scene.world.runUntil(end);
    assertThat(scene.proxy.backend(0).calls().limit()).isNaN();
    assertThat(scene.callers.goodput(50, end) / capacity).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @ValueSource(doubles = {5, 10})
  void probesDoNotSwampASmallServerThatAnswersThemAtOnce(double capacity) {
    var scene = claiming(Media.ELSEWHERE, capacity);
    scene.server.optionsSkipQueue = true;
    scene.callers.hold = 10;
    scene.run(0.7 * capacity, 60);
    assertThat(scene.callers.refused).isZero();
    assertThat(scene.callers.setupP99(0, 60)).isLessThan(2);
  }

  /**
   * Such as a back-to-back user agent that asks a database about each call, or each request. Slower
   * ones than these can still be mistaken, as the survey shows.
   */
  @ParameterizedTest
  @CsvSource({
    "20, 1, false",
    "40, 1, false",
    "100, 1, true",
    "20, 0.02, false",
    "40, 0.02, false",
    "20, 0.02, true",
    "40, 0.02, true"
  })
  void chanceQueuesAtAServerThatNamesItselfInItsAudioSetNoLimit(
      int capacity, double optionsWork, boolean uneven) {
    var scene = claiming(Media.SERVER, capacity);
    scene.server.optionsWork = optionsWork;
    scene.server.exponential = uneven;
    scene.callers.poisson = true;
    scene.callers.hold = 5;
    scene.run(0.65 * capacity, 3000.0 / capacity);

    assertThat(scene.callers.refused / (double) scene.callers.offered).isLessThan(0.005);
    assertThat(scene.proxy.backend(0).calls().limit()).isNaN();
  }

  @ParameterizedTest
  @ValueSource(ints = {40, 100, 400})
  void suchAServerIsHeldByItsQueueAloneIfItsCallsAreLong(int capacity) {
    var scene = claiming(Media.SERVER, capacity);
    scene.callers.hold = 30;
    scene.run(3 * capacity, 90);

    assertThat(scene.callers.goodput(45, 90) / capacity).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @ValueSource(ints = {20, 40, 100})
  void soIsOneWhoseCallsAreBrief(int capacity) {
    var scene = claiming(Media.SERVER, capacity);
    scene.callers.poisson = true;
    scene.callers.offer(3 * capacity, 0, 30).offer(0.65 * capacity, 30, 100);
    scene.world.runUntil(35);
    int refused = scene.callers.refused;
    scene.world.runUntil(100);

    assertThat(scene.callers.goodput(10, 30) / capacity).isGreaterThan(0.9);
    assertThat(scene.callers.refused).isEqualTo(refused);
  }

  @ParameterizedTest
  @ValueSource(ints = {40, 100, 400})
  void andOneWhoseOverloadComesWhileLongCallsBuildUp(int capacity) {
    var scene = claiming(Media.SERVER, capacity);
    scene.callers.hold = 90;
    scene.callers.randomHold = true;
    scene.callers.offer(0.5 * capacity, 0, 10).offer(4 * capacity, 10, 40);
    scene.world.runUntil(40);

    assertThat(scene.proxy.backend(0).calls().limit()).isNaN();
    assertThat(scene.callers.goodput(20, 40) / capacity).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @ValueSource(ints = {30, 40, 100})
  void aServerThatIgnoresProbesIsNotTakenAtItsWord(int capacity) {
    var scene = claiming(Media.SERVER, capacity);
    scene.server.ignoresOptions = true;
    scene.callers.hold = 30;
    scene.run(3 * capacity, 150);
    assertThat(scene.proxy.backend(0).calls().limit()).isNaN();
    assertThat(scene.callers.goodput(100, 150) / capacity).isGreaterThan(0.9);
  }

  /** Until then any near server may be a media server whose calls ring with no 180. */
  @Test
  void aLimitFromBeforeAProxysFirstAnswerGoesWithIt() {
    var scene = new Scene(400);
    scene.server.ringMin = scene.server.ringMax = scene.callers.ringing = 3;
    scene.callers.offer(1200, 1, 20);
    scene.world.runUntil(3);
    assertThat(scene.proxy.backend(0).calls().limit()).isFinite();
    scene.world.runUntil(5);
    assertThat(scene.proxy.backend(0).calls().limit()).isNaN();
    scene.world.runUntil(20);
    assertThat(scene.callers.goodput(10, 20) / 400).isGreaterThan(0.9);
  }

  /** It answers fewer probes in a second than a verdict asks for. H is at least 6 requests. */
  @ParameterizedTest
  @ValueSource(ints = {3, 5, 8})
  void probesDoNotPileUpAtASlowServerThatNamesItself(int capacity) {
    var scene = claiming(Media.SERVER, capacity);
    scene.server.exponential = true;
    scene.callers.hold = 2;
    scene.callers.offer(3 * capacity, 0, 60);
    scene.world.runUntil(60);
    assertThat(scene.callers.setupP99(30, 60) * capacity).as("calls ahead").isLessThan(10);
    assertThat(scene.callers.goodput(30, 60) / capacity).isGreaterThan(0.6);
  }

  /** Until a call is answered, its 180 passes for a media server's and brings a burst of probes. */
  @ParameterizedTest
  @ValueSource(doubles = {6, 8, 11, 14})
  void probesThatQueueAtASmallServerDoNotMakeItAMediaServer(double capacity) {
    var scene = claiming(Media.ELSEWHERE, capacity);
    scene.server.exponential = true;
    scene.server.sendsRinging = true;
    scene.server.ringMin = 2;
    scene.server.ringMax = 2;
    scene.callers.hold = 30;
    scene.run(0.3 * capacity, 120);
    assertThat(scene.callers.refused).isLessThan(5);
  }
}
