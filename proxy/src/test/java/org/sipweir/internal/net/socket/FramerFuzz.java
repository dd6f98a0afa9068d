package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.Random;

/**
 * Run with {@code JAZZER_FUZZ=1} and {@code -Dtest=FramerFuzz}. The name keeps it out of the usual
 * test run, where Jazzer would instrument every other test too.
 */
class FramerFuzz {
  private static final String PLAIN = Wire.options("plain", 1, "");

  @FuzzTest(maxDuration = "2m")
  void anySplitGivesTheSameMessages(FuzzedDataProvider data) {
    var random = new Random(data.consumeByte());
    String start = PLAIN.substring(0, data.consumeInt(0, PLAIN.length()));
    String rest = new String(data.consumeRemainingAsBytes(), ISO_8859_1);
    FramerTest.assertSplitDoesNotMatter(
        (start + rest + PLAIN).getBytes(ISO_8859_1), () -> 1 + random.nextInt(40));
  }
}
