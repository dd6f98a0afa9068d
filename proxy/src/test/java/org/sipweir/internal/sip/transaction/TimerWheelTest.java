package org.sipweir.internal.sip.transaction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;

class TimerWheelTest {
  private static final long MILLI = 1_000_000;
  private static final long START = Long.MAX_VALUE - 50_000 * MILLI;

  private final TimerWheel wheel = new TimerWheel(START);

  private Timer set(long afterMillis, LongConsumer action) {
    Timer timer =
        new Timer() {
          @Override
          protected void expire(long nowNanos) {
            action.accept(nowNanos);
          }
        };
    wheel.set(timer, START + afterMillis * MILLI);
    return timer;
  }

  @Test
  void timersFireOnceNeverEarlyAndSoonAfterUnlessCleared() {
    var random = new Random(3);
    List<Long> lateness = new ArrayList<>();
    for (int i = 0; i < 5000; i++) {
      long due = random.nextInt(200_000);
      Timer timer = set(due, now -> lateness.add(now - START - due * MILLI));
      if (i % 5 == 0) {
        wheel.clear(timer);
      }
    }
    for (long millis = 0; millis < 200_020; millis++) {
      wheel.advance(START + millis * MILLI);
    }
    assertThat(lateness).hasSize(4000).allMatch(nanos -> nanos >= 0 && nanos < 10 * MILLI);
    assertThat(wheel.size()).isZero();
  }

  @Test
  void timerThatThrowsOrClearsAnotherHarmsNoThird() {
    List<String> fired = new ArrayList<>();
    Timer[] second = new Timer[1];
    set(
        100,
        now -> {
          wheel.clear(second[0]);
          throw new IllegalStateException();
        });
    second[0] = set(100, now -> fired.add("second"));
    set(100, now -> fired.add("third"));

    assertThatThrownBy(() -> wheel.advance(START + 200 * MILLI))
        .isInstanceOf(IllegalStateException.class);
    wheel.advance(START + 200 * MILLI);
    assertThat(fired).containsExactly("third");
  }
}
