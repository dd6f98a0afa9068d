package org.sipweir.internal.tools.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TraceReaderTest {
  private final Timeline timeline = new Timeline(2000);
  private final TraceReader reader = new TraceReader(new Leg(10, 2, 100), timeline);

  @BeforeEach
  void heading() {
    reader.onTiming("Date_ms;response_time_ms;rtd_no");
    reader.onStatistics(
        "StartTime;CurrentTime;OutgoingCall(C);SuccessfulCall(C);Retransmissions(C);");
  }

  @Test
  void outcomesCountInTheSecondInWhichTheyArrive() {
    reader.onTiming("999.9;4;1");
    reader.onTiming("1000;2000;1");
    reader.onTiming("1.5e+03;2001;1");
    reader.onTiming("1600;0;503");
    reader.onTiming("1700;9;2");
    statistics(1, 100, 0, 0);
    statistics(2, 200, 150, 30);

    assertThat(timeline.point(11, 12, 100))
        .isEqualTo(new Run.Point(11, 1, 100, 100, 1, 1, 1, 30, 2000, 2001, false, null));
    assertThat(timeline.totals().refusals()).isEqualTo(Map.of("503", 1L));
    assertThat(timeline.totals().unfinished()).isEqualTo(50);
  }

  @Test
  void rowsThatStraddleSecondsDoNotMakeSippLookSlow() {
    statistics(0.5, 50, 0, 0);
    statistics(1.5, 150, 0, 0);
    statistics(2.5, 200, 0, 0);

    assertThat(timeline.point(10, 11, 100).offered()).isEqualTo(100);
    assertThat(timeline.point(11, 12, 100).offered()).isEqualTo(100);
  }

  @Test
  void sippIsTheLimitWhenItFallsBehindOrUsesAWholeCore() {
    statistics(1, 100, 0, 0);
    statistics(2, 180, 0, 0);
    assertThat(timeline.point(10, 11, 100).sippLimited()).isFalse();
    assertThat(timeline.point(11, 12, 100).sippLimited()).isTrue();

    timeline.onCpu(10.5, 0.97);
    assertThat(timeline.point(10, 11, 100).sippLimited()).isTrue();
  }

  @Test
  void aHalfWrittenLineWaitsForItsEnd(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("trace");
    var tail = new FileTail(file);
    assertThat(tail.newLines()).isEmpty();
    Files.writeString(file, "one\ntw");
    assertThat(tail.newLines()).containsExactly("one");
    Files.writeString(file, "o\n", StandardOpenOption.APPEND);
    assertThat(tail.newLines()).containsExactly("two");
  }

  private void statistics(double seconds, int started, int ended, int resent) {
    reader.onStatistics(
        "day\ttime\t1000.0;day\ttime\t"
            + (1000 + seconds)
            + ";"
            + started
            + ";"
            + ended
            + ";"
            + resent
            + ";");
  }
}
