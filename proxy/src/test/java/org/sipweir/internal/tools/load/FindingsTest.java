package org.sipweir.internal.tools.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.tools.load.Run.Point;

class FindingsTest {
  @Test
  void aServerThatKeepsUpHasShownNoCapacity() {
    assertThat(steps(step(50, 50), step(100, 99)))
        .isEqualTo(new Findings(99, false, null, null, null, null));
  }

  @Test
  void aPlateauIsNoCollapse() {
    assertThat(steps(step(10, 10), step(100, 100), step(1000, 97)))
        .isEqualTo(new Findings(100, true, null, null, null, null));
  }

  @Test
  void collapseIsTheLowestSuchLoadInAnyOrderOfSteps() {
    assertThat(steps(step(800, 0), step(400, 30), step(200, 80), step(100, 100), step(10, 10)))
        .isEqualTo(new Findings(100, true, 400, null, null, null));
  }

  @Test
  void sippsOwnTroubleIsNotBlamedOnTheServer() {
    var doubtful = new Point(0, 10, 9000, 5000, 10, 0, 0, 0, 1, 1, true, null);

    assertThat(steps(step(100, 100), doubtful))
        .isEqualTo(new Findings(100, false, null, null, null, null));
  }

  @Test
  void recoveryMustLast() {
    assertThat(spike(50, 100, 60, 0, 50, 20, 50, 50))
        .isEqualTo(new Findings(80, true, null, 3, null, null));
    assertThat(spike(50, 100, 60, 50, 50, 0).recoverySeconds()).isNull();
    assertThat(spike(50, 500, 500, 50, 50))
        .isEqualTo(new Findings(500, false, null, 0, null, null));
  }

  @Test
  void aCleanStepIsTakenInFullAndHeard() {
    Findings found =
        steps(heard(10, 10, 1), heard(20, 20, 0.98), heard(30, 30, 0.979), heard(40, 25, 1));

    assertThat(found.cleanRate()).isEqualTo(20);
    assertThat(found.capacity()).isEqualTo(30);
    assertThat(steps(heard(10, 10, 0.5)).cleanRate()).isZero();
  }

  @Test
  void aSpikesVoiceIsThatOfItsPeak() {
    var seconds = List.of(heard(5, 5, 1), heard(50, 50, 0.8), heard(50, 50, 0.4), heard(5, 5, 0.9));

    assertThat(findings(Run.Shape.SPIKE, seconds).spikeVoice()).isEqualTo(0.6);
  }

  private static Point heard(int rate, double goodput, double voice) {
    return new Point(0, 10, rate, rate, goodput, 0, 0, 0, 1, 1, false, voice);
  }

  private static Point step(int rate, double goodput) {
    return new Point(0, 10, rate, rate, goodput, 0, 0, 0, 1, 1, false, null);
  }

  private static Point second(int second, int rate, double goodput) {
    return new Point(second, 1, rate, rate, goodput, 0, 0, 0, 1, 1, false, null);
  }

  private static Findings steps(Point... steps) {
    return findings(Run.Shape.STEPS, List.of(steps));
  }

  /** 50 a second, with 500 in seconds 1 and 2. */
  private static Findings spike(double... goodput) {
    return findings(
        Run.Shape.SPIKE,
        IntStream.range(0, goodput.length)
            .mapToObj(n -> second(n, n == 1 || n == 2 ? 500 : 50, goodput[n]))
            .toList());
  }

  private static Findings findings(Run.Shape shape, List<Point> points) {
    return Findings.of(new Run("", "", "", "", shape, 0, 2000, null, points, Run.Totals.none()));
  }
}
