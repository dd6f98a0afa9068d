package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.Random;

/** Steers {@link WebSocketFramingTest}'s property by coverage. */
class WebSocketFuzz {
  @FuzzTest(maxDuration = "2m")
  void anySplitGivesTheSameMessages(FuzzedDataProvider data) {
    var random = new Random(data.consumeByte());
    String handshake = WebSocketFramingTest.HANDSHAKE;
    String start =
        data.consumeBoolean()
            ? handshake
            : handshake.substring(0, data.consumeInt(0, handshake.length()));
    WebSocketFramingTest.assertSplitDoesNotMatter(
        start + new String(data.consumeRemainingAsBytes(), ISO_8859_1),
        () -> 1 + random.nextInt(40));
  }
}
