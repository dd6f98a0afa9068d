package org.sipweir.internal.tools.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AudioTest {
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "PCMU, 8000, 172, 0, 20",
    "PCMA with a marker, 8088, 252, 0, 30",
    "two contributing sources, 8200, 180, 0, 20",
    "an extension, 90000000000000000000000000000002, 184, 0, 20",
    "padding, a000, 176, 4, 20",
    "an extension cut short, 9000, 13, 0, 0",
    "a key press, 8065, 16, 0, 0",
    "RTCP, 80c8, 172, 0, 0",
    "STUN, 0001, 20, 0, 0",
    "one byte, 80, 1, 0, 0"
  })
  void aPacketLastsAsLongAsItsSamples(String name, String start, int size, byte last, long ms) {
    byte[] packet = Arrays.copyOf(HexFormat.of().parseHex(start), size);
    packet[size - 1] = last;

    assertThat(Audio.lengthNanos(packet, size)).as(name).isEqualTo(ms * 1_000_000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "m=audio 0 RTP/AVP 0",
        "m=audio 4000 RTP/AVP 9",
        "m=audio 70000 RTP/AVP 0",
        "m=",
        "a=x"
      })
  void anAnswerWithoutG711IsOfNoUse(String media) throws IOException {
    String session = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n";
    try (var audio = new Audio(InetAddress.getLoopbackAddress())) {
      assertThat(audio.connect(session + media + "\r\n")).isFalse();
      assertThat(audio.connect("no SDP at all")).isFalse();
    }
  }
}
