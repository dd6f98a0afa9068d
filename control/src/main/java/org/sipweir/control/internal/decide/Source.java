package org.sipweir.control.internal.decide;

import org.jspecify.annotations.Nullable;

/** One sender's entry in a {@link SourceTable}, or the account that unknown senders share. */
public final class Source {
  /** How far it has been served, on each of the {@link Shares} clocks. */
  final double[] served = new double[Shares.CLOCKS];

  long key;

  /** Its recent requests, fading with time; 0 marks a free entry. */
  float activity;

  boolean known;

  /** The kinds that it has offered in this round, one bit each. */
  int kinds;

  /** Counts of new work. They may wrap; only differences are used. */
  int offered;

  int admitted;
  int offeredBefore;
  int admittedBefore;

  @Nullable Advice advice;

  /** Whether it sends often enough to have a share of its own. */
  public boolean isKnown() {
    return known;
  }

  /** Counts one admission. */
  public void onAdmitted() {
    admitted++;
  }

  void reset(long newKey) {
    key = newKey;
    activity = 0;
    known = false;
    kinds = 0;
    offeredBefore = offered;
    admittedBefore = admitted;
    advice = null;
  }
}
