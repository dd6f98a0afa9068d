package org.sipweir.internal.engine.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RowQueuesTest {
  @Test
  void theyKeepTheOrderThatListsKeep() {
    var random = new Random(2);
    var rows = new Rows(RowQueues.BYTES);
    var queues = new RowQueues(rows, 0, 3);
    List<List<Integer>> plain = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    int[] all = IntStream.generate(rows::add).limit(12).toArray();
    for (int step = 0; step < 10_000; step++) {
      Integer row = all[random.nextInt(all.length)];
      assertThat(queues.contains(row)).isEqualTo(plain.stream().anyMatch(list -> list.remove(row)));
      if (random.nextInt(3) == 0) {
        queues.remove(row);
      } else {
        int queue = random.nextInt(plain.size());
        queues.add(queue, row);
        plain.get(queue).add(row);
      }
      assertThat(IntStream.range(0, plain.size()).map(queues::first).boxed().toList())
          .isEqualTo(plain.stream().map(list -> list.isEmpty() ? Rows.NONE : list.get(0)).toList());
      assertThat(queues.size()).isEqualTo(plain.stream().mapToInt(List::size).sum());
    }
  }
}
