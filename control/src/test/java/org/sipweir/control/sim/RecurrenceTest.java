package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Delays that keep coming back, watched for long enough to see where they lead. The server takes no
 * shallow probes, which would settle it at once.
 */
class RecurrenceTest extends OneMediaServer {
  RecurrenceTest() {
    server.signs = server.declared = true;
  }

  private double refusedShare(double begin, double end) {
    world.runUntil(begin);
    int refused = callers.refused;
    int offered = callers.offered;
    world.runUntil(end);
    return (callers.refused - refused) / (double) (callers.offered - offered);
  }

  /** A spell that comes while the calls build up sets a limit, and each later one lowers it. */
  @ParameterizedTest
  @CsvSource({
    "100, 20, 1, 1",
    "100, 20, 3, 4",
    "400, 120, 1, 4",
    "400, 120, 8, 2",
    "3000, 180, 4, 8"
  })
  void jitterThatKeepsComingBackDoesNotHoldAServerDownForGood(
      int lines, int hold, double length, double gap) {
    callers.poisson = callers.randomHold = true;
    callers.offer(0.5 * fit(lines, hold), 0, 12 * hold);
    server.pulse(0, 0.1, length, gap);
    assertThat(refusedShare(0, 8 * hold)).isPositive();
    assertThat(refusedShare(8 * hold, 12 * hold)).isLessThan(0.005);
  }

  /** A spell can set a limit at any time, but the gaps are long enough to refute each. */
  @Test
  void norDoesCongestionAtRandomRefuseMostCallsForAQuarterOfAnHour() {
    var shares = LongStream.rangeClosed(1, 32).parallel().mapToDouble(Incidents::congested);
    assertThat(shares.max().orElseThrow()).isLessThan(0.5);
  }

  @ParameterizedTest
  @CsvSource({"100, 20, 1, 2", "100, 20, 3, 2", "400, 120, 3, 2"})
  void anOverloadBehindSuchAPathIsStillHeld(int lines, int hold, double length, double gap) {
    double full = fit(lines, hold);
    callers.poisson = callers.randomHold = true;
    callers.offer(3 * full, 0, 900);
    server.pulse(0, 0.1, length, gap);
    assertHeld(full, 450, 900);
  }

  @ParameterizedTest
  @CsvSource({"100, 20", "200, 10"})
  void shortDelaysAreHeededAgainOnceThePathIsQuiet(int lines, int hold) {
    double full = fit(lines, hold);
    callers.poisson = callers.randomHold = true;
    callers.offer(0.5 * full, 0, 400).offer(3 * full, 400, 460);
    for (int second = 12; second < 300; second += 12) {
      world.at(second, () -> server.jitter = 0.1);
      world.at(second + 10, () -> server.jitter = 0);
    }
    assertThat(refusedShare(0, 300)).isPositive();
    assertHeld(full, 410, 460);
  }

  /** Requests that are in transit as the path grows meet half of the change. */
  @ParameterizedTest
  @CsvSource({"235, 0.3, 1, 1", "235, 0.3, 3, 3", "235, 0.3, 8, 4", "800, 0.2, 3, 3"})
  void aPathThatGrowsInBothDirectionsIsNoQueue(int size, double delay, double length, double gap) {
    var scene = new Scene(size);
    scene.callers.poisson = true;
    scene.server.pulse(delay, 0, length, gap);
    scene.run(0.6 * size, 60);
    assertThat(scene.callers.refused / (double) scene.callers.offered).isLessThan(0.005);
  }
}
