package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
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

  @ParameterizedTest(name = "{1}")
  @CsvSource({
    "80767, presence that is with far ends fills a backlog that only calls can move",
    "81098, lost requests pass for stragglers in many queues",
    "80872, a backlog that never shows as empty",
    "81002, the same at a far FreeSWITCH"
  })
  void aBacklogThatIsNoQueueDoesNotMislead(long seed, String about) {
    assertThat(Trial.of(Draw.of(seed))).as(about).matches(Result::holds);
  }

  /** The early 100 comes first and is quicker than any probe, which would then all seem late. */
  @Test
  void anEarlyTryingDoesNotShortenThePathOfProbes() {
    assertThat(Trial.of(Draw.of(91738))).matches(Result::holds);
  }

  private static void assertFailures(List<Result> results, Predicate<Result> holds, double share) {
    assertThat(results).filteredOn(holds.negate()).hasSizeLessThanOrEqualTo((int) (share * DRAWS));
  }
}
