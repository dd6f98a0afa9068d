package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.estimate.Probation.Verdict;

/**
 * The rise that finds a {@link Knee} that is far off, as TCP's slow start does. It grows while the
 * server's probes do not wait at all, and dies when they do. The count then overshoots by what the
 * boost has added in one lag, and that is what bounds it.
 */
final class Boost {
  /** It starts at this share in the length of a call, as a first knee is a rough guess. */
  private static final double PER_CALL = 0.5;

  /** Calls of any length bear this share in a second. */
  private static final double SAFE = 0.05;

  /** It adds at most this share in a lag. */
  private static final double PER_LAG = 0.1;

  /** Hurries a knee that may be a third of the true one, as a rush or congestion can set it. */
  private static final double HASTE = 3;

  /** A refuted knee rises by up to this share a second, which is about how far it may overshoot. */
  private static final double MOST_REFUTED = 0.1;

  /**
   * It grows e-fold in this share of a call's length. Near its knee, no server is idle for long.
   */
  private static final double PATIENCE_PER_CALL = 0.6;

  /** In seconds, however short or long the calls: a server's speed wanders over about these. */
  private static final double LEAST_PATIENCE = 1.5;

  private static final double MOST_PATIENCE = 20;

  /** It dies within a few times this many seconds of waits. */
  private static final double MEMORY = 0.5;

  /** NaN until it has first grown. */
  private double share = Double.NaN;

  /** The share to add to a {@code knee} in a second. */
  double perSecond(Verdict verdict, double knee, CallMeter meter) {
    double haste =
        switch (verdict) {
          case STANDS, DROP -> 0;
          case RAISE -> 1;
          case HURRY -> HASTE;
        };
    // The usual boost sees to calls that mostly ring, but is slow for long ones.
    double talking = 1 - meter.estimate().ringingShare();
    double refuted = talking * Math.min(MOST_REFUTED, haste * PER_LAG / meter.lagSeconds());
    // One that has been worn down to a few calls rises as fast as the least real one would.
    return Math.max(share, refuted * Math.max(1, MediaProof.FEW_CALLS / knee));
  }

  /** Takes in a tick in which probes waited. */
  void fade(double seconds) {
    share *= Math.exp(-seconds / MEMORY);
  }

  /** Takes in one in which they did not, at a knee that may be a {@code guess}. */
  void grow(double gain, double idleness, boolean guess, CallMeter meter, double seconds) {
    double turnover = meter.turnoverOrLeast();
    double patience =
        Math.max(LEAST_PATIENCE, Math.min(MOST_PATIENCE, PATIENCE_PER_CALL / turnover));
    double start = PER_CALL * turnover;
    share = Double.isNaN(share) ? start : share + (gain + share) * seconds / patience;
    share = Math.min(share, Math.min(Math.max(SAFE, start), most(idleness, guess, meter)));
  }

  /** A warning comes too late for the calls that are ringing, so their boost heeds every wait. */
  private static double most(double idleness, boolean guess, CallMeter meter) {
    double ringing = meter.estimate().ringingShare();
    double haste = guess ? HASTE : 1;
    return (1 - ringing + ringing * idleness * haste) * PER_LAG / meter.lagSeconds();
  }
}
