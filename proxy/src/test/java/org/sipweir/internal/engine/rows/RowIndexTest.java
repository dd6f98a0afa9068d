package org.sipweir.internal.engine.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The index, and the rows and objects under it, against a map. */
class RowIndexTest {
  private static final int NUMBER = 0;
  private static final int INDEX = Long.BYTES;

  private final Random random = new Random(1);
  private final Rows rows = new Rows(INDEX + RowIndex.BYTES);
  private final RowObjects<Long> objects = new RowObjects<>();
  private final RowIndex index = new RowIndex(rows, INDEX);

  @Test
  void eachKeyKeepsItsOwnRowWhileTheTableGrowsAndShrinks() {
    // Some keys differ only in their high bits, and so share a bucket however many there are.
    long[] keys = random.longs(6000).map(key -> key % 10 == 0 ? key << 40 : key).toArray();
    keys[0] = 0;
    Map<Long, Integer> plain = new HashMap<>();
    int most = 0;
    for (int step = 0; step < 60_000; step++) {
      long key = keys[random.nextInt(keys.length)];
      int row = index.find(key);
      assertThat(row).isEqualTo(plain.getOrDefault(key, Rows.NONE));
      boolean wanted = random.nextInt(10) < (step / 15_000 % 2 == 0 ? 9 : 1);
      if (row == Rows.NONE && wanted) {
        row = rows.add();
        most = Math.max(most, plain.size() + 1);
        assertThat(row).as("rows are used again").isBetween(1, most);
        assertThat(rows.getLong(row, NUMBER)).isZero();
        assertThat(objects.get(row)).isNull();
        rows.putLong(row, NUMBER, ~key);
        objects.set(row, key);
        index.put(key, row);
        plain.put(key, row);
      } else if (row != Rows.NONE && !wanted) {
        assertThat(rows.getLong(row, NUMBER)).isEqualTo(~key);
        assertThat(objects.take(row)).isEqualTo(key);
        index.remove(row);
        rows.remove(row);
        plain.remove(key);
      }
      assertThat(index.size()).isEqualTo(rows.size()).isEqualTo(plain.size());
    }
    assertThat(most).isGreaterThan(4 * Rows.CHUNK_ROWS);
    assertThat(rows.getLong(Rows.NONE, NUMBER)).isZero();
  }
}
