package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.sip.message.Scanner;

class FramerTest {
  private static final int LIMIT = 600;
  private static final ResourceLimits LIMITS =
      new ResourceLimits(LIMIT, 20, 1, 1, Duration.ZERO, Duration.ZERO, 1);
  private static final String PLAIN = Wire.options("plain", 1, "");

  @Test
  void anySplitGivesTheMessagesAndPingsThatWereSent() {
    var random = new Random(1);
    for (int round = 0; round < 500; round++) {
      var stream = new StringBuilder();
      List<String> sent = new ArrayList<>();
      for (int i = 0; i < 8; i++) {
        int lineEnds = random.nextInt(5);
        stream.append("\r\n".repeat(lineEnds));
        for (int ping = 0; ping < lineEnds / 2; ping++) {
          sent.add("ping");
        }
        String body = ("\r\n\r\n" + PLAIN).substring(0, random.nextInt(3) * random.nextInt(100));
        sent.add(Wire.options("call" + round, i, body));
        stream.append(sent.get(sent.size() - 1));
      }
      int longest = 1 + random.nextInt(900);
      assertThat(frame(bytes(stream), () -> 1 + random.nextInt(longest))).isEqualTo(sent);
    }
  }

  @Test
  void damagedStreamsDoNotDependOnTheSplitEither() {
    var random = new Random(2);
    for (int round = 0; round < 3000; round++) {
      String body = "x".repeat(random.nextInt(LIMIT));
      byte[] stream = bytes(PLAIN + Wire.options("a", 1, body) + "\r\n\r\n" + PLAIN);
      for (int i = random.nextInt(4); i > 0; i--) {
        stream[random.nextInt(stream.length)] = bytes("\r\n :-09l\0\377")[random.nextInt(10)];
      }
      assertSplitDoesNotMatter(stream, () -> 1 + random.nextInt(50));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"X: 0", "l: -1", "l: one", "l:", "l: 1\r\nContent-Length: 2"})
  void withoutAUsableLengthTheStreamEnds(String header) {
    String bad = PLAIN.replace("Content-Length: 0", header);
    assertThat(frame(bytes(bad + PLAIN), () -> 7))
        .containsExactly("CONTENT_LENGTH plain", "broken");
  }

  @Test
  void aBodyThatIsTooLargeIsSkippedAndTheStreamGoesOn() {
    int room = LIMIT - Wire.options("big", 1, "x".repeat(100)).length() + 100;
    String fits = Wire.options("big", 1, "x".repeat(room));
    String over = Wire.options("big", 2, "x".repeat(room + 1));
    assertThat(frame(bytes(fits + over + PLAIN), () -> 64))
        .containsExactly(fits, "TOO_LARGE big", PLAIN);
  }

  @Test
  void aHeadThatNeverEndsIsRefusedAtTheLimit() {
    String endless = PLAIN.strip() + "\r\nX: " + "x".repeat(100 * LIMIT);
    assertThat(frame(bytes(endless), () -> 1)).containsExactly("TOO_LARGE plain", "broken");
  }

  @Test
  void bareLineFeedsGetAnAnswer() {
    assertThat(frame(bytes(PLAIN.replace("\r", "")), () -> 9)).containsExactly("LINE plain");
  }

  static void assertSplitDoesNotMatter(byte[] stream, IntSupplier sizes) {
    assertThat(frame(stream, sizes)).isEqualTo(frame(stream, () -> stream.length));
  }

  private static List<String> frame(byte[] stream, IntSupplier sizes) {
    return Transcript.of(
        sink -> new Framer(sink, new Scanner(), new byte[LIMIT + 1]),
        stream,
        sizes,
        LIMITS,
        2 * LIMIT);
  }

  private static byte[] bytes(CharSequence text) {
    return text.toString().getBytes(ISO_8859_1);
  }
}
