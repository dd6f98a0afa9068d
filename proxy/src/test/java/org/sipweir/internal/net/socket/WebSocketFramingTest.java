package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.policy.ResourceLimits;

class WebSocketFramingTest {
  /** The key is that of RFC 6455 section 1.3. */
  static final String HANDSHAKE =
      "GET /any HTTP/1.1\r\nHost: x\r\nUpgrade: WebSocket\r\nConnection: keep-alive, Upgrade\r\n"
          + "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n"
          + "Sec-WebSocket-Protocol: chat, sip\r\n\r\n";

  static final int TEXT = 0x81;
  private static final int LIMIT = 600;
  private static final ResourceLimits LIMITS =
      new ResourceLimits(LIMIT, 20, 1, 1, Duration.ZERO, Duration.ZERO, 1);
  private static final String PLAIN = Wire.options("plain", 1, "");

  /** A client's frame, masked, whose first byte is given. */
  static String frame(int first, String payload) {
    int length = payload.length();
    var frame =
        new StringBuilder().append((char) first).append((char) (0x80 | Math.min(length, 126)));
    if (length >= 126) {
      frame.append((char) (length >> 8)).append((char) (length & 0xff));
    }
    frame.append("mask");
    for (int i = 0; i < length; i++) {
      frame.append((char) (payload.charAt(i) ^ "mask".charAt(i % 4)));
    }
    return frame.toString();
  }

  @Test
  void theHandshakeProvesTheKeyAndAgreesOnSip() {
    assertThat(whole(HANDSHAKE))
        .singleElement()
        .asString()
        .startsWith("reply HTTP/1.1 101 ")
        .contains("Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n", "Protocol: sip\r\n");
  }

  @ParameterizedTest
  @CsvSource({
    "'chat, sip', chat, 400",
    "Version: 13, Version: 8, 426",
    "GET, POST, 426",
    "dGhl, x, 400",
    "Upgrade: WebSocket, X: y, 426",
    "HTTP/1.1, SIP/2.0 x, 400",
    "Host: x, Host: LARGE, 431"
  })
  void aBadHandshakeIsToldWhyAndCounted(String good, String bad, int status) {
    List<String> lines =
        whole(HANDSHAKE.replace(good, bad.replace("LARGE", "x".repeat(9000))) + frame(TEXT, PLAIN));
    assertThat(lines).hasSize(3).endsWith("BAD_WEBSOCKET", "broken");
    assertThat(lines.get(0)).startsWith("reply HTTP/1.1 " + status);
  }

  @Test
  void anySplitAndAnyFragmentsGiveTheMessagesThatWereSent() {
    var random = new Random(1);
    for (int round = 0; round < 300; round++) {
      var stream = new StringBuilder(HANDSHAKE);
      List<String> sent = new ArrayList<>(whole(HANDSHAKE));
      for (int i = 0; i < 6; i++) {
        String message =
            Wire.options("call", i, "x".repeat(random.nextInt(200)))
                .replaceFirst("Content-Length.*\r\n", "");
        int cut = random.nextInt(message.length());
        stream.append(frame(1 + random.nextInt(2), message.substring(0, cut)));
        stream.append(frame(0x89, "hi")).append(frame(0x80, message.substring(cut)));
        stream.append(frame(TEXT, "\r\n\r\n")).append(frame(0x8a, ""));
        sent.addAll(List.of("reply \212\2hi", message, "ping"));
      }
      int longest = 1 + random.nextInt(900);
      assertThat(split(stream.toString(), () -> 1 + random.nextInt(longest))).isEqualTo(sent);
    }
  }

  @Test
  void aBadFrameClosesWithItsCodeAndIsCounted() {
    String half = "x".repeat(LIMIT / 2 + 1);
    assertCloses("\201\2hi", 1002, "BAD_WEBSOCKET");
    assertCloses(frame(0x83, "reserved"), 1002, "BAD_WEBSOCKET");
    assertCloses(frame(0x80, "continues nothing"), 1002, "BAD_WEBSOCKET");
    assertCloses(frame(TEXT, "\377"), 1007, "BAD_WEBSOCKET");
    assertCloses(frame(TEXT, half + half).substring(0, 8), 1009, "LIMIT_MESSAGE_SIZE");
    assertCloses(frame(1, half) + frame(0, half), 1009, "LIMIT_MESSAGE_SIZE");
  }

  @Test
  void damagedStreamsDoNotDependOnTheSplitEither() {
    var random = new Random(2);
    for (int round = 0; round < 2000; round++) {
      char[] stream =
          (HANDSHAKE + frame(1, "ab") + frame(0x89, "") + frame(0x80, PLAIN) + frame(0x88, ""))
              .toCharArray();
      for (int i = 1 + random.nextInt(3); i > 0; i--) {
        stream[random.nextInt(HANDSHAKE.length() + 30)] = (char) random.nextInt(256);
      }
      assertSplitDoesNotMatter(new String(stream), () -> 1 + random.nextInt(50));
    }
  }

  @Test
  void whatIsNotUtf8LeavesAsBinaryAndNothingLeavesBeforeTheHandshake() {
    var framing = new WebSocketFraming(new Transcript());
    assertThat(framing.wrap(new byte[] {'a'})).isNull();
    framing.feed(HANDSHAKE.getBytes(ISO_8859_1), HANDSHAKE.length(), LIMITS);
    assertThat(framing.wrap(new byte[] {'a'})).containsExactly(0x81, 1, 'a');
    assertThat(framing.wrap(new byte[] {-1})).containsExactly(0x82, 1, 0xff);
  }

  static void assertSplitDoesNotMatter(String stream, IntSupplier sizes) {
    assertThat(split(stream, sizes)).isEqualTo(whole(stream));
  }

  private static void assertCloses(String frames, int code, String counter) {
    List<String> lines = whole(HANDSHAKE + frames + frame(TEXT, PLAIN));
    assertThat(lines).hasSize(4).containsSubsequence(counter, "broken");
    assertThat(lines.get(2))
        .matches(
            "(?s)reply \210."
                + Pattern.quote("" + (char) (code >> 8) + (char) (code & 0xff))
                + ".*");
  }

  private static List<String> whole(String stream) {
    return split(stream, () -> ReadBuffer.STREAM_BYTES);
  }

  private static List<String> split(String stream, IntSupplier sizes) {
    return Transcript.of(
        WebSocketFraming::new,
        stream.getBytes(ISO_8859_1),
        sizes,
        LIMITS,
        2 * (LIMIT + ReadBuffer.STREAM_BYTES));
  }
}
