package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.util.Time;

/**
 * The first {@link ProbePairs pairs of probes} since a path was measured. They show whether the
 * server was short of CPU at the time, so that its waits now pass for the path's jitter.
 */
final class FirstPairs {
  /** So many give a share to within about a fifth, in two or three seconds. */
  private static final int SAMPLE = 48;

  /** Both probes wait in this share. With a tenth of the audio lost, it is over half. */
  private static final double LOADED = 0.4;

  /** Even then a tenth or more get the CPU at once, and leave a gap of under this. */
  private static final long PROMPT = Time.MILLI;

  /** Jitter seldom closes so many wider gaps without swapping any answers. */
  private static final int LEAST_PROMPT = 2;

  private int pairs;
  private int waits;
  private int prompt;
  private double meanGap;

  /** Whether an experiment or a swap has shown that the path's jitter is its own. */
  private boolean vouched;

  FirstPairs(boolean vouched) {
    this.vouched = vouched;
  }

  /** Takes in any pair, with its gap in nanoseconds. */
  void add(long gap, boolean bothWaited) {
    vouched |= gap < 0;
    if (pairs < SAMPLE) {
      pairs++;
      waits += bothWaited ? 1 : 0;
      prompt += gap < PROMPT ? 1 : 0;
      meanGap += (gap - meanGap) / pairs;
    }
  }

  /** Whether more pairs could still show a load. */
  boolean isOpen() {
    return pairs < SAMPLE && !vouched;
  }

  double meanGap() {
    return meanGap;
  }

  /** Jitter and a database also delay both probes, but no OPTIONS is spared the database. */
  boolean metLoad() {
    return pairs == SAMPLE && waits > LOADED * SAMPLE && prompt >= LEAST_PROMPT && !vouched;
  }
}
