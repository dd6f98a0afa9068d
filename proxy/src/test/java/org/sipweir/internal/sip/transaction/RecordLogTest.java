package org.sipweir.internal.sip.transaction;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.sip.message.Span;

/** The log against a map that keeps every record with its deadline. */
class RecordLogTest {
  private static final long MILLI = 1_000_000;

  private record Plain(String content, Integer first, String second, long dueNanos) {}

  private final Random random = new Random(3);
  private long now = Long.MAX_VALUE - 20_000 * MILLI;

  /** So few buckets that chains are long, and cross from chunk to chunk. */
  private final RecordLog<Integer, String> log = new RecordLog<>(5, now);

  @Test
  void itFindsTheNewestRecordOfAKeyUntilThatIsDue() {
    long[] keys = random.longs(3000).toArray();
    keys[0] = 0;
    Map<Long, Plain> plain = new HashMap<>();
    int found = 0;
    for (int step = 0; step < 60_000; step++) {
      now += random.nextInt(step % 5000 == 0 ? 40_000 : 4) * MILLI;
      if (step % 7 == 0) {
        log.expire(now);
      }
      long key = keys[random.nextInt(keys.length)];
      if (random.nextBoolean()) {
        int length = step % 500 == 0 ? RecordLog.LARGEST : random.nextInt(400);
        String content = String.valueOf((char) random.nextInt(256)).repeat(length);
        var record = new Plain(content, step, "s" + step, now + random.nextInt(8000) * MILLI);
        plain.put(key, record);
        log.add(key, Span.of(content), record.first, record.second, record.dueNanos);
        continue;
      }
      Plain expected = plain.get(key);
      RecordLog.Found<Integer, String> actual = log.find(key, now);
      if (expected == null || now - expected.dueNanos >= 0) {
        assertThat(actual).isNull();
      } else {
        found++;
        String content = Span.copyOf(actual.content()).toString();
        assertThat(new Plain(content, actual.first(), actual.second(), expected.dueNanos))
            .isEqualTo(expected);
      }
    }
    assertThat(found).isBetween(3000, 25_000);
  }

  @Test
  void itCountsWhatIsNotYetDueAndEndsEmpty() {
    List<Long> deadlines = new ArrayList<>();
    for (int step = 0; step < 3000; step++) {
      now += random.nextInt(30) * MILLI;
      if (step < 1500) {
        deadlines.add(now + (random.nextBoolean() ? 5000 : 15_000) * MILLI);
        log.add(step, Span.of("x".repeat(200)), step, "", deadlines.get(step));
      }
      log.expire(now);
      assertThat((long) log.size())
          .isBetween(
              deadlines.stream().filter(due -> due - now > 0).count(),
              deadlines.stream().filter(due -> due - now > -17 * MILLI).count());
      assertThat(log.bytes()).isGreaterThanOrEqualTo(200L * (log.size() - 10));
    }
    assertThat(log.size()).isZero();
    assertThat(log.bytes()).isZero();
  }
}
