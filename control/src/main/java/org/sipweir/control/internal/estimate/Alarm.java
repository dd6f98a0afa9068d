package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Departure;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * The quick sign of a delay while calls pour in: no prompt answer to any of the last few. Probes
 * take half a second to show as much. Asterisk on a whole core gives no warning before that, and a
 * tenth too many calls leave it too little CPU even for the BYEs that would relieve it.
 */
final class Alarm {
  /**
   * A near server's path seems up to this long if a flood began while it was being measured. So
   * does a slow proxy's, so only a known media server is allowed that.
   */
  static final long LONGEST_PATH = 10 * Time.MILLI;

  /** A shorter rise may be a burst, whose set-ups delay each other. */
  private static final double BURST_SECONDS = 0.5;

  /** Loss and the stalls of a virtual machine seldom hit so many requests in a row. */
  private static final int REQUESTS = 8;

  /** While answers are prompt, the last is no older than the path, a short wait and two ticks. */
  private static final long PATIENCE = 45 * Time.MILLI;

  /**
   * A server that chance makes late all but never gives so many prompt first responses in a row.
   */
  private static final int CALM_RUN = 30;

  /** Such a run arms the alarm for this long, in which a rush may have several delays. */
  private static final long ARMED = 2 * Time.SECOND;

  private int run;
  private long armedUntil;
  private Departure prompt = Departure.NONE;
  private double risingSeconds;

  /** Takes in one tick, in which the count may be {@code rising} beyond what has been tried. */
  boolean sounds(Observation seen, SchedulingDelay delay, boolean rising) {
    for (Trip trip : seen.backlog().trips()) {
      boolean quick = delay.path().isKnown() && !delay.isLong(trip);
      prompt = quick && trip.sentAt() > prompt.sentAt() ? trip.departure() : prompt;
      if (trip.witness().isLocal() && trip.witness() != Witness.PROBE) {
        run = quick ? Math.min(CALM_RUN, run + 1) : 0;
        armedUntil = run == CALM_RUN ? seen.now() + ARMED : armedUntil;
      }
    }
    risingSeconds = rising ? risingSeconds + seen.seconds() : 0;
    return risingSeconds > BURST_SECONDS
        && seen.now() < armedUntil
        && seen.backlog().sent() - prompt.position() >= REQUESTS
        && seen.now() - prompt.sentAt() > PATIENCE + delay.path().nanos();
  }
}
