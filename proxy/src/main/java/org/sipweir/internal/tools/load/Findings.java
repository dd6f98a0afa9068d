package org.sipweir.internal.tools.load;

import static com.fasterxml.jackson.annotation.JsonInclude.Include.NON_NULL;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.tools.load.Run.Point;

/**
 * What a run says about its target. Rates are per second.
 *
 * @param capacity the best goodput of any step, or the mean goodput during a spike
 * @param saturated whether the target ever failed to keep up; if not, its capacity is higher
 * @param collapseRate the lowest load, above the best step's, at which goodput was under half the
 *     capacity
 * @param recoverySeconds from the end of a spike until goodput was back at the base rate for good
 * @param cleanRate the highest step that was taken in full with good voice, or 0 if none was; null
 *     unless steps measured voice
 * @param spikeVoice the mean voice during a spike, if it was measured
 */
record Findings(
    double capacity,
    boolean saturated,
    @Nullable Integer collapseRate,
    @Nullable Integer recoverySeconds,
    @JsonInclude(NON_NULL) @Nullable Integer cleanRate,
    @JsonInclude(NON_NULL) @Nullable Double spikeVoice) {
  static final double GOOD_VOICE = 0.98;

  static Findings of(Run run) {
    return switch (run.shape()) {
      case STEPS -> ofSteps(run.points());
      case SPIKE -> ofSpike(run.points());
    };
  }

  private static Findings ofSteps(List<Point> steps) {
    Point best = steps.stream().max(Comparator.comparingDouble(Point::goodput)).orElseThrow();
    // A SIPp in trouble loses responses itself, which is no evidence against the target.
    List<Point> shortfalls =
        steps.stream()
            .filter(step -> !step.sippLimited() && step.rate() >= best.rate())
            .filter(step -> !keepsUp(step.goodput(), step.offered(), step.seconds()))
            .toList();
    Integer collapse =
        shortfalls.stream()
            .filter(step -> step.goodput() < best.goodput() / 2)
            .map(Point::rate)
            .min(Comparator.naturalOrder())
            .orElse(null);
    return new Findings(
        best.goodput(), !shortfalls.isEmpty(), collapse, null, cleanRate(steps), null);
  }

  private static @Nullable Integer cleanRate(List<Point> steps) {
    if (steps.stream().allMatch(step -> step.voice() == null)) {
      return null;
    }
    return steps.stream()
        .filter(step -> step.voice() != null && step.voice() >= GOOD_VOICE)
        .filter(step -> keepsUp(step.goodput(), step.rate(), step.seconds()))
        .mapToInt(Point::rate)
        .max()
        .orElse(0);
  }

  private static Findings ofSpike(List<Point> seconds) {
    int peak = seconds.stream().mapToInt(Point::rate).max().orElseThrow();
    List<Point> during = seconds.stream().filter(second -> second.rate() == peak).toList();
    double goodput = during.stream().mapToDouble(Point::goodput).average().orElseThrow();
    double offered = during.stream().mapToDouble(Point::offered).average().orElseThrow();
    int end = seconds.indexOf(during.get(during.size() - 1)) + 1;
    int recovered = seconds.size();
    while (recovered > end
        && keepsUp(seconds.get(recovered - 1).goodput(), seconds.get(recovered - 1).offered(), 1)) {
      recovered--;
    }
    return new Findings(
        Math.round(10 * goodput) / 10.0,
        !keepsUp(goodput, offered, during.size()),
        null,
        recovered < seconds.size() ? recovered - end : null,
        null,
        Timeline.meanVoice(during.stream().map(Point::voice)));
  }

  /** Allows 5%, and one outcome that fell just outside the window. */
  private static boolean keepsUp(double goodput, double offered, int seconds) {
    return goodput > 0 && goodput + 1.0 / seconds >= 0.95 * offered;
  }
}
