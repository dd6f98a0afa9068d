package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;

/**
 * Whether a delay responds to the calls in progress. Batches of round trips are timed as the count
 * falls. While they differ, the delay is the calls'. When clearly fewer calls give the same {@link
 * Level} as before, that level is the path's.
 */
final class Experiment {
  /** Why it is made, with the share of the calls that is then clearly fewer. */
  enum Cause {
    /**
     * A delay came with more calls, or at the limit. The verdict would lengthen the path, so the
     * fall must be one that no change in the server's speed is likely to hide.
     */
    LOAD(0.6),
    /** The path may have been measured under load. A fifth fewer calls would shorten it as much. */
    DOUBT(0.8);

    private final double share;

    Cause(double share) {
      this.share = share;
    }
  }

  final Cause cause;
  private double knee;
  private boolean suspected;
  private boolean upheld;

  /** The first of the latest batches that were alike, and the mean count during it. */
  private @Nullable Level reference;

  private double referenceCalls = Double.POSITIVE_INFINITY;
  private int batchStartCalls;
  private double callTicks;
  private int ticks;

  /** Begins now, with the {@code knee} to go back to if the calls make no difference. */
  Experiment(Cause cause, double knee) {
    this.cause = cause;
    this.knee = knee;
  }

  /** The count at which the next batch would be telling; infinite before the first. */
  double goal() {
    return cause.share * (upheld ? cause.share : 1) * referenceCalls;
  }

  /** Whether the count has fallen by as much since the last batch as the next one needs. */
  boolean isDeepEnough(int calls) {
    return calls <= cause.share * batchStartCalls;
  }

  /** Whether a batch at this count would bring the verdict nearer. */
  boolean isTelling(double calls) {
    return calls <= goal() + 1;
  }

  /** The knee from before, or the least count that has since been shown to cause a delay. */
  double knee() {
    return knee;
  }

  /** Takes in what the pairs of probes say now. */
  void hear(ProbePairs pairs) {
    suspected |= pairs.hintAtServer();
    upheld |= pairs.blameServer();
  }

  /** Whether any has pointed to the server. */
  boolean isSuspected() {
    return suspected;
  }

  /**
   * Whether they have blamed it. The knee then stands even if the path is late too, and it takes
   * two falls to clear the calls: FreeSWITCH sheds audio as it fills, and has had much the same
   * delay with 48 calls as with 81.
   */
  boolean isUpheld() {
    return upheld;
  }

  /** Takes in one tick and the batch that it completed, and says whether that is the path's. */
  boolean clears(int calls, @Nullable Level batch) {
    batchStartCalls = ticks == 0 ? calls : batchStartCalls;
    callTicks += calls;
    ticks++;
    if (batch == null) {
      return false;
    }
    double meanCalls = callTicks / ticks;
    callTicks = 0;
    ticks = 0;
    if (reference != null && batch.isLike(reference)) {
      // Waits for the CPU are never even, so a delay that is needs no further test.
      return isTelling(meanCalls) || (batch.isEven() && reference.isEven());
    }
    if (reference != null && batch.mean() < reference.mean() && meanCalls < referenceCalls - 1) {
      knee = Math.min(knee, referenceCalls);
    }
    reference = batch;
    referenceCalls = meanCalls;
    return false;
  }
}
