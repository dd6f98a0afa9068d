package org.sipweir.control.internal.model;

import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.model.Erlang;

/** Chooses the hysteresis on calls in progress, by asking Erlang's loss model. A pure function. */
final class CallTuner {
  /** The gap of the hysteresis is the widest that still carries this share of the calls. */
  private static final double CARRIED = 0.99;

  /** Thresholds matter in overload, so that is what they are chosen for even before it comes. */
  private static final double LEAST_OVERLOAD = 1.5;

  /**
   * The pace is this far above the rate at which calls end, so that the count reaches its limit.
   */
  private static final double PACE_MARGIN = 0.2;

  /** Shorter calls get less of a margin, since their load is mostly that of setting them up. */
  private static final double LONG_SECONDS = 15;

  /** The count rises by no more than this share while a call rings, as its load is yet to show. */
  private static final double RISE_WHILE_RINGING = 0.03;

  /** Urgent calls may go past the limit by this share: audio still holds there. */
  private static final double RESERVE = 0.1;

  private static final int LEAST_RESERVE = 2;

  private CallTuner() {}

  /** The limits under a {@code ceiling} set by hand, which is {@link Integer#MAX_VALUE} if none. */
  static Limits.Calls tune(Estimate.Room room, Estimate.Calls calls, int ceiling) {
    if (Math.min(room.limit(), ceiling) > Erlang.MAX_LINES) {
      return Limits.Calls.UNLIMITED;
    }
    int high = (int) Math.min(room.limit(), ceiling);
    double erlangs = calls.offeredErlangs();
    boolean known = !Double.isNaN(erlangs);
    // Calls that are still up from before a cut must not use up the reserve.
    int taken = Math.max(high, Math.min(room.overshoot(), ceiling));
    boolean oversubscribed = erlangs > high;
    // A ceiling is a promise of so many calls, however they come.
    boolean paced = oversubscribed && high < ceiling;
    // A gap under the limit would only bunch paced calls again. And until one has ended, it would
    // keep out the calls by which a learned limit is tested.
    boolean gapless = paced || (!known && high < ceiling);
    double load = Math.max(known ? erlangs : 0, LEAST_OVERLOAD * high);
    int low = gapless ? high : Erlang.lowestLow(load, high, CARRIED);
    return new Limits.Calls(
        low,
        high,
        taken + Math.max(LEAST_RESERVE, (int) (RESERVE * high)),
        paced ? high * pace(calls, room.growth()) : Double.POSITIVE_INFINITY,
        oversubscribed,
        known ? Erlang.solve(erlangs, 1, low, high).loss() : Double.NaN);
  }

  /** The share of the limit to admit in a second: the calls that end, a margin, and its growth. */
  private static double pace(Estimate.Calls calls, double growth) {
    double length = calls.meanSeconds() > 0 ? calls.meanSeconds() : calls.secondsPerAdmission();
    double margin = PACE_MARGIN * Math.min(1, 0.2 + length / LONG_SECONDS);
    double rise =
        Math.min(margin / length, RISE_WHILE_RINGING / calls.ringingSeconds())
            + (1 - calls.ringingShare()) * growth;
    return (1 + rise * length) / calls.secondsPerAdmission();
  }
}
