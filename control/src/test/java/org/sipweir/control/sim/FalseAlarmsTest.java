package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.LongToDoubleFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class FalseAlarmsTest {
  @Test
  void spellsOfJitterAreNoQueue() {
    assertHarmless(FalseAlarms::jitter);
  }

  @Test
  void aLimitThatAStallHasSetGoesWithIt() {
    assertHarmless(FalseAlarms::stall);
  }

  @Test
  void aSlowProxyWithFewCallsIsNotTakenForAMediaServer() {
    assertHarmless(FalseAlarms::slowProxy);
  }

  @Test
  void aDatabaseBehindAJitteryPathIsNotTakenForLoad() {
    assertHarmless(FalseAlarms::database);
  }

  @Test
  void aQueueBehindAJitteryPathIsNotTakenForASharedCpu() {
    assertHarmless(FalseAlarms::jitteryProxy);
  }

  private static void assertHarmless(LongToDoubleFunction refused) {
    var shares = LongStream.rangeClosed(1, 20).parallel().mapToDouble(refused);
    assertThat(shares.average().orElseThrow()).isLessThan(0.005);
  }
}
