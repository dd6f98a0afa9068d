package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A server that takes shallow probes, as Asterisk and FreeSWITCH do, shows where a delay is. */
class PairedProbesTest extends OneMediaServer {
  PairedProbesTest() {
    server.signs = true;
  }

  /** The count rises for minutes, so by it alone any spell might be the calls' doing. */
  @ParameterizedTest
  @CsvSource({
    "0, 0.1, 1, 4",
    "0, 0.1, 8, 2",
    "0, 0.025, 3, 3",
    "0.05, 0, 3, 3",
    "0.3, 0, 8, 8",
    "0.1, 0.2, 20, 5",
    "0, 0.08, 100, 100"
  })
  void congestionWhileCallsBuildUpRefusesNextToNothing(
      double delay, double jitter, double length, double gap) {
    callers.poisson = callers.randomHold = true;
    callers.offer(0.6 * fit(1000, 120), 0, 600);
    server.pulse(delay, jitter, length, gap);
    world.runUntil(600);
    assertThat(callers.refused / (double) callers.offered).isLessThan(0.005);
  }

  @ParameterizedTest
  @CsvSource({"0, 0.1, 3, 2", "0.05, 0, 3, 2", "0.05, 0, 1000, 10", "0, 0.05, 1000, 10"})
  void anOverloadBehindSuchAPathIsHeld(double delay, double jitter, double length, double gap) {
    double full = fit(200, 10);
    callers.poisson = callers.randomHold = true;
    callers.offer(3 * full, 0, 1300);
    server.pulse(delay, jitter, length, gap);
    assertHeld(full, 1150, 1300);
  }

  /** Its round trips are the same from the first, as those of a jittery path are. */
  @Test
  void aServerThatIsOverloadedAlreadyGetsItsAudioBack() {
    var voices = LongStream.rangeClosed(1, 24).parallel().mapToDouble(Incidents::joinedVoice);
    assertThat(voices.min().orElseThrow()).isGreaterThan(0.98);
  }

  /** Other work takes half of the CPU, and the count stays as it was. */
  @ParameterizedTest
  @CsvSource({"70, 10", "200, 10", "200, 2"})
  void aServerThatSlowsDownUnderASteadyLoadGetsItsAudioBack(int lines, int hold) {
    double full = fit(lines, hold);
    callers.offer(0.6 * full, 0, 190);
    world.at(100, () -> server.addThreads(lines / 2.0));
    assertHeld(0.9 * full / 2, 130, 190);
  }

  @Test
  void butASlowSpellIsWaitedOut() {
    callers.offer(0.6 * fit(200, 10), 0, 120);
    world.at(100, () -> server.addThreads(200));
    world.at(104, () -> server.addThreads(-200));
    world.runUntil(120);
    assertThat(callers.refused).isZero();
  }

  /** The second thread is then always behind the first, and by more at some times than others. */
  @ParameterizedTest
  @ValueSource(doubles = {0.002, 0.005, 0.02})
  void aDatabaseIsNotTakenForABusyCpu(double lookUp) {
    server.lookUp = lookUp;
    callers.offer(0.5 * fit(200, 10), 5, 200);
    world.at(100, () -> server.roundTrip += 0.05);
    world.at(120, () -> server.roundTrip -= 0.05);
    world.runUntil(200);
    assertThat(callers.refused / (double) callers.offered).isLessThan(0.005);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.002, 0.005})
  void norDoesItHideOne(double lookUp) {
    server.lookUp = lookUp;
    double full = fit(200, 10);
    callers.offer(3 * full, 5, 100);
    assertHeld(full, 50, 100);
  }

  @Test
  void aServerWhoseProbesDoNotWaitIsSentFewShallowOnes() {
    callers.offer(0.3 * fit(1000, 10), 0, 100);
    world.runUntil(100);
    assertThat(server.shallowProbes).isLessThan(server.probes / 100);
  }
}
