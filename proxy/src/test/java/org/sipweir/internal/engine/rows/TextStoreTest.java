package org.sipweir.internal.engine.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.sip.message.Span;

class TextStoreTest {
  @Test
  void itGivesBackWhatAnArrayOfStringsDoesAndEndsEmpty() {
    var random = new Random(5);
    var store = new TextStore(64);
    int[] texts = new int[50];
    String[] plain = new String[texts.length];
    Arrays.fill(plain, "");
    for (int step = 0; step < 5000; step++) {
      int which = random.nextInt(texts.length);
      assertThat(store.read(texts[which])).hasToString(plain[which]);
      byte[] bytes = new byte[step % 500 == 0 ? 70_000 : random.nextInt(200)];
      random.nextBytes(bytes);
      plain[which] = Span.of(bytes).toString();
      texts[which] = store.replace(texts[which], Span.of(bytes));
    }
    for (int text : texts) {
      assertThat(store.replace(text, Span.EMPTY)).isEqualTo(Rows.NONE);
    }
    assertThat(store.bytes()).isZero();
  }
}
