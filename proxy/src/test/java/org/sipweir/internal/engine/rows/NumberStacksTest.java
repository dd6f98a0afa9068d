package org.sipweir.internal.engine.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class NumberStacksTest {
  @Test
  void theyHoldWhatListsHoldAndEndEmpty() {
    var random = new Random(4);
    var stacks = new NumberStacks();
    int[] tops = new int[20];
    List<List<Long>> plain =
        Stream.<List<Long>>generate(ArrayList::new).limit(tops.length).toList();
    for (int step = 0; step < 10_000; step++) {
      int which = random.nextInt(tops.length);
      List<Long> list = plain.get(which);
      long number = random.nextInt(8) * 0x1_0000_0001L;
      int at = list.indexOf(number);
      assertThat(stacks.contains(tops[which], number)).isEqualTo(at >= 0);
      if (at < 0 && random.nextBoolean()) {
        tops[which] = stacks.push(tops[which], number);
        list.add(0, number);
      } else {
        tops[which] = stacks.remove(tops[which], number);
        if (at >= 0) {
          list.set(at, list.get(0));
          list.remove(0);
        }
      }
      assertThat(stacks.depth(tops[which])).isEqualTo(list.size());
    }
    for (int which = 0; which < tops.length; which++) {
      List<Long> popped = new ArrayList<>();
      for (int top = tops[which]; top != Rows.NONE; top = stacks.pop(top)) {
        popped.add(stacks.peek(top));
      }
      assertThat(popped).isEqualTo(plain.get(which));
    }
    assertThat(stacks.bytes()).isZero();
  }
}
