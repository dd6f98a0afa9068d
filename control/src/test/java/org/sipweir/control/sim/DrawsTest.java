package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.sipweir.control.sim.Trial.Result;

/** The same four properties of servers and traffic drawn at random. {@link Survey} plays more. */
class DrawsTest {
  private static final int DRAWS = 60;

  /**
   * The draws are the first so many, with none left out, and a few are beyond the control. So what
   * is held is the share of them that has each property.
   */
  @Test
  void nearlyAllDrawsAreUnharmedAndMostAreHeldAtCapacity() {
    List<Result> results =
        LongStream.rangeClosed(1, DRAWS).parallel().mapToObj(Draw::of).map(Trial::of).toList();

    assertFailures(results, Result::harmless, 0.02);
    assertFailures(results, Result::productive, 0.2);
    assertFailures(results, Result::audible, 0.1);
    assertFailures(results, Result::recovers, 0.07);
  }

  private static void assertFailures(List<Result> results, Predicate<Result> holds, double share) {
    assertThat(results).filteredOn(holds.negate()).hasSizeLessThanOrEqualTo((int) (share * DRAWS));
  }
}
