package org.sipweir.model;

import java.util.Arrays;

/** The state of {@link Transient} just after an arrival, carried forward one arrival at a time. */
final class TransientChain {
  private final SourcePhases phases;
  private final double mu;
  private final int abate;
  private final int onset;
  private final int buffer;

  // Chances by count and phase. Within a step they are times, until the arrival moves them up.
  private final double[][] open;
  private final double[][] congested;

  TransientChain(SourcePhases phases, double mu, int abate, int onset, int buffer) {
    this.phases = phases;
    this.mu = mu;
    this.abate = abate;
    this.onset = onset;
    this.buffer = buffer;
    open = new double[buffer + 1][];
    congested = new double[buffer + 1][];
    Arrays.setAll(open, count -> new double[count <= onset ? phases.size() : 0]);
    Arrays.setAll(congested, count -> new double[count > abate ? phases.size() : 0]);
  }

  void start(int count, boolean isCongested, int throttled) {
    (isCongested ? congested : open)[count][phases.withThrottled(throttled)] = 1;
  }

  /** Moves on to just after the next arrival, and returns the chance that it was lost. */
  double advance() {
    for (int count = buffer; count > abate; count--) {
      phases.stay(congested[count], mu);
      depart(congested[count], count - 1 > abate ? congested[count - 1] : open[abate]);
    }
    for (int count = onset; count > 0; count--) {
      phases.stay(open[count], mu);
      depart(open[count], open[count - 1]);
    }
    phases.stay(open[0], 0);

    // From the top down, so that each count is vacated before the one below moves into it.
    double[] full = congested[buffer];
    congested[buffer] = new double[phases.size()];
    phases.arriveAndThrottle(full, congested[buffer]);
    double lost = sum(congested[buffer]);
    for (int count = buffer - 1; count > abate; count--) {
      phases.arriveAndThrottle(congested[count], congested[count + 1]);
      Arrays.fill(congested[count], 0);
    }
    for (int count = onset; count >= 0; count--) {
      phases.arrive(open[count], count == onset ? congested[count + 1] : open[count + 1]);
      Arrays.fill(open[count], 0);
    }
    return Math.min(1, lost);
  }

  private void depart(double[] time, double[] chanceBelow) {
    for (int phase = 0; phase < time.length; phase++) {
      chanceBelow[phase] += mu * time[phase];
    }
  }

  /** The chance that the latest arrival found each number of requests ahead of it. */
  double[] ahead() {
    double[] chances = new double[buffer];
    Arrays.setAll(chances, ahead -> sum(open[ahead + 1]) + sum(congested[ahead + 1]));
    return chances;
  }

  double meanFullRateSources() {
    double[] byPhase = new double[phases.size()];
    for (int count = 1; count <= buffer; count++) {
      addTo(byPhase, open[count]);
      addTo(byPhase, congested[count]);
    }
    double mean = 0;
    for (int phase = 0; phase < byPhase.length; phase++) {
      mean += byPhase[phase] * phases.atFullRate(phase);
    }
    return mean;
  }

  private static void addTo(double[] sums, double[] values) {
    for (int i = 0; i < values.length; i++) {
      sums[i] += values[i];
    }
  }

  private static double sum(double[] values) {
    double sum = 0;
    for (double value : values) {
      sum += value;
    }
    return sum;
  }
}
