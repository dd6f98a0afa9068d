package org.sipweir.internal.tools.load;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JitterBufferTest {
  private static final long ORIGIN_NANOS = Long.MAX_VALUE - 100_000_000; // wraps in every case

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          on time                        | 20 | 0 20 40 60 80 100 120 140 160 180      |   0 | 200 | 1
          60 ms late is unheard          | 20 | 0 20 100 100 100 100 120 140 160 180   |   0 | 200 | 1
          80 ms late is a gap of 20      | 20 | 0 20 120 120 120 120 120 140 160 180   |   0 | 200 | 0.9
          a burst keeps only 80 ms       | 20 | 0 0 0 0 0 0 0 0 0 0                    |   0 | 200 | 0.4
          every other packet is lost     | 20 | 0 40 80 120 160 200 240 280             | 160 | 320 | 0.5
          long packets last longer       | 40 | 0 40 80 120 160 200 240 280             | 160 | 320 | 1
          a gap is cut at both ends      | 20 | 0 120 240                              | 100 | 200 | 0.2
          the tone stopped earlier       | 20 | 0 20                                   | 100 | 200 | 0
          the tone starts late           | 20 | 150 170 190                            |   0 | 200 | 0.25
          nothing came                   | 20 | ''                                     |   0 | 200 | 0
          """)
  void voiceIsTheShareOfTimeWithSomethingToPlay(
      String name, int lengthMs, String arrivalsMs, int beginMs, int endMs, double voice) {
    var buffer = new JitterBuffer();
    for (String ms : arrivalsMs.isEmpty() ? new String[0] : arrivalsMs.split(" ")) {
      buffer.onPacket(at(Integer.parseInt(ms)), MILLISECONDS.toNanos(lengthMs));
    }

    assertThat(buffer.voice(at(beginMs), at(endMs))).as(name).isCloseTo(voice, within(1e-9));
  }

  private static long at(int ms) {
    return ORIGIN_NANOS + MILLISECONDS.toNanos(ms);
  }
}
