package org.sipweir.internal.net.socket;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class LoopClockTest {
  private static final long MILLI = 1_000_000;

  private long now = Long.MAX_VALUE - 50 * MILLI;
  private final Queue<Long> unread = new ArrayDeque<>();
  private final List<Long> told = new ArrayList<>();
  private final LoopClock clock = new LoopClock(() -> now, this::hearBackends);

  private void hearBackends() {
    while (!unread.isEmpty()) {
      told.add(clock.asOf(unread.remove()));
    }
  }

  @Test
  void responsesThatCameDuringAPauseAreToldFirstAndAsOfTheirArrival() {
    long sent = clock.now();
    unread.addAll(List.of(sent + MILLI, sent + 70 * MILLI));
    now += 100 * MILLI;
    told.add(clock.now());
    assertThat(told).containsExactly(sent + MILLI, sent + 70 * MILLI, sent + 100 * MILLI);
  }

  @Test
  void aBusyLoopLeavesThemToTheirTurnAndTimeDoesNotRunBackwards() {
    unread.add(clock.now() + MILLI);
    now += 2 * MILLI;
    long present = clock.now();
    assertThat(told).isEmpty();
    hearBackends();
    assertThat(told).containsExactly(present);
  }
}
