package org.sipweir.internal.engine.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The wheel against a map of deadlines. */
class RowTimersTest {
  private static final long MILLI = 1_000_000;

  @Test
  void aRowComesDueOnceNeverEarlyAndAtMostOneSlotLate() {
    var random = new Random(3);
    long now = Long.MAX_VALUE - 100_000 * MILLI;
    var rows = new Rows(RowTimers.BYTES);
    var timers = new RowTimers(rows, 0, now);
    int[] all = IntStream.generate(rows::add).limit(300).toArray();
    int[] mostMillis = {1, 20, 5_000, 36_000, 100_000};
    Map<Integer, Long> plain = new HashMap<>();
    int taken = 0;
    for (int step = 0; step < 20_000; step++) {
      int row = all[random.nextInt(all.length)];
      if (random.nextInt(8) == 0) {
        timers.clear(row);
        plain.remove(row);
      } else {
        plain.put(row, now + random.nextLong(mostMillis[step % mostMillis.length] * MILLI));
        timers.set(row, plain.get(row));
      }
      now += random.nextLong((step % 1000 == 0 ? 80_000 : 100) * MILLI);
      for (row = timers.takeDue(now); row != Rows.NONE; row = timers.takeDue(now), taken++) {
        assertThat(now - plain.remove(row)).isNotNegative();
      }
      long latest = now - 9 * MILLI;
      assertThat(plain.values().stream().filter(due -> latest - due > 0).count()).isZero();
      assertThat(timers.size()).isEqualTo(plain.size());
    }
    assertThat(taken).isGreaterThan(5000);
  }
}
