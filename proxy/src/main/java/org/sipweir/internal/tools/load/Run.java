package org.sipweir.internal.tools.load;

import static com.fasterxml.jackson.annotation.JsonInclude.Include.NON_NULL;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A load test and what it measured. These records are the saved format, so their components may be
 * added to but never renamed.
 *
 * @param started an ISO 8601 instant
 * @param voiceExtension what the listening call dialled, or null if there was none
 * @param points one for each step, or for each second of a spike test
 */
record Run(
    String label,
    String target,
    String scenario,
    String started,
    Shape shape,
    int holdMs,
    int deadlineMs,
    @JsonInclude(NON_NULL) @JsonSetter(nulls = Nulls.SET) @Nullable String voiceExtension,
    List<Point> points,
    Totals totals) {

  enum Shape {
    @JsonProperty("steps")
    STEPS,
    @JsonProperty("spike")
    SPIKE
  }

  /**
   * Mean rates a second over a window of time.
   *
   * @param second where the window begins, counted from the start of its step or spike test
   * @param rate what SIPp was asked to offer
   * @param goodput successes within the deadline
   * @param late successes after it
   * @param delayP50Ms of all successes, or null if there was none
   * @param sippLimited whether SIPp fell behind its schedule or ran out of CPU time
   * @param voice the share of the time in which the listening call had something to play
   */
  record Point(
      int second,
      int seconds,
      int rate,
      double offered,
      double goodput,
      double late,
      double refused,
      double resent,
      @Nullable Integer delayP50Ms,
      @Nullable Integer delayP99Ms,
      boolean sippLimited,
      @JsonInclude(NON_NULL) @JsonSetter(nulls = Nulls.SET) @Nullable Double voice) {}

  /**
   * Counts over the whole run.
   *
   * @param refusals by status code
   * @param unfinished attempts that did not reach the end of the scenario
   */
  record Totals(long attempts, long successes, SortedMap<String, Long> refusals, long unfinished) {
    static Totals none() {
      return new Totals(0, 0, new TreeMap<>(), 0);
    }

    Totals plus(Totals other) {
      var both = new TreeMap<>(refusals);
      other.refusals.forEach((status, count) -> both.merge(status, count, Long::sum));
      return new Totals(
          attempts + other.attempts,
          successes + other.successes,
          both,
          unfinished + other.unfinished);
    }
  }

  Run plus(List<Point> morePoints, Totals more) {
    var all = new ArrayList<>(points);
    all.addAll(morePoints);
    return new Run(
        label,
        target,
        scenario,
        started,
        shape,
        holdMs,
        deadlineMs,
        voiceExtension,
        all,
        totals.plus(more));
  }
}
