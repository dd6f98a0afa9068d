package org.sipweir.control.internal.estimate;

import java.util.Arrays;
import org.sipweir.control.internal.util.Time;

/**
 * A batch of round trips in brief, in nanoseconds.
 *
 * @param mean their mean, with outliers moved in to Tukey's fence
 * @param deviation their standard deviation, likewise
 * @param tail what the outliers would have added to the mean
 */
record Level(double mean, double deviation, double tail, int samples) {
  /** Chance moves a mean by so many standard errors about once in a thousand times. */
  private static final double SIGMAS = 3;

  /** Less than this is the timing noise of any host, and a tenth of what harms audio. */
  private static final double NOISE = 1.2 * Time.MILLI;

  /** Of the first so many of these. */
  static Level of(double[] nanos, int samples) {
    double[] sorted = Arrays.copyOf(nanos, samples);
    Arrays.sort(sorted);
    double upper = sorted[samples - 1 - samples / 4];
    double fence = upper + 1.5 * (upper - sorted[samples / 4]);
    double sum = 0;
    double squares = 0;
    double beyond = 0;
    for (double trip : sorted) {
      double fenced = Math.min(trip, fence);
      sum += fenced;
      squares += fenced * fenced;
      beyond += trip - fenced;
    }
    double variance = Math.max(0, squares - sum * sum / samples) / (samples - 1);
    return new Level(sum / samples, Math.sqrt(variance), beyond / samples, samples);
  }

  /** The mean with its outliers. */
  double fullMean() {
    return mean + tail;
  }

  /** The standard error of the mean. */
  double error() {
    return deviation / Math.sqrt(samples);
  }

  /** The most that the true mean is likely to be. */
  double bound() {
    return mean + SIGMAS * error();
  }

  /** Whether there is neither jitter nor load to speak of. */
  boolean isEven() {
    return deviation + tail < NOISE;
  }

  /** Whether this is lower than a path by more than its jitter explains. */
  boolean isBelow(Level path) {
    double own = Math.max(deviation, path.deviation) / Math.sqrt(samples);
    return mean < path.mean - SIGMAS * Math.hypot(path.error(), own) - NOISE;
  }

  /** Whether a path of this level could not have given so quick a round trip. */
  boolean rulesOut(long nanos) {
    return nanos < mean - SIGMAS * (deviation + NOISE);
  }

  /** The same jitter about another mean. */
  Level movedTo(double nanos) {
    return new Level(nanos, deviation, tail, samples);
  }

  /** Whether this agrees with a path and is surer of it. A few trips may be close by chance. */
  boolean isSurerThan(Level path) {
    double chance = SIGMAS * Math.max(deviation, path.deviation) / Math.sqrt(path.samples);
    return mean < path.mean + chance
        && error() < path.error()
        && (samples >= path.samples || isEven());
  }

  /** Whether nothing but chance tells the two apart. */
  boolean isLike(Level other) {
    double change = Math.abs(fullMean() - other.fullMean());
    return change < NOISE + 2 * Math.hypot(error(), other.error());
  }
}
