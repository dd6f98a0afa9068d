package org.sipweir.internal.net.socket;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class LagTest {
  private final Lag lag = new Lag();
  private final Lag.Input flooded = lag.new Input();
  private final Lag.Input calm = lag.new Input();

  @Test
  void growsWhileOneInputIsNeverEmptyWhateverTheOthersDo() {
    for (int now = 0; now <= 100; now += 10) {
      flooded.onRead(true, now);
      calm.onRead(false, now);
      assertThat(lag.tick()).isEqualTo(now);
    }
    flooded.onRead(false, 110);
    flooded.onRead(true, 120);
    assertThat(lag.tick()).isZero();
  }

  @Test
  void twoFullReadsWithSilenceBetweenAreNoQueue() {
    flooded.onRead(true, 0);
    lag.tick();
    lag.tick();
    flooded.onRead(true, 1000);
    assertThat(lag.tick()).isZero();
  }
}
