package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * The bounds that a spell of strain sets on a {@link Knee}. The strain of too many calls lasts
 * until their BYEs have got through, and meanwhile says nothing of fewer. So until the count is
 * within the limit again, the knee stays near the load under which the spell began. And if the
 * spell starved the server, the knee is kept under that load for a while, and then nears it slowly.
 */
final class Spell {
  /** A flood overshoots by about the rest in the half second that a strain takes to show. */
  private static final double FLOOR = 0.8;

  /** A spell shows only under some 10% too many answered calls, and their waves add another 5%. */
  private static final double CEILING = 0.85;

  /** A server is starved if it takes this long over a request that was sent well into the spell. */
  private static final long SLOW = Time.SECOND;

  /** By then the set-ups of a flood are through, so it is the calls that are up that slow it. */
  private static final long WELL_INTO = 5 * Time.SECOND;

  /** Set-ups began a spell in which less than this share had been answered, and not audio. */
  private static final double LEAST_ANSWERED = 0.25;

  /** In this time the ceiling costs fewer calls than the minute that starvation lasts. */
  private static final long CAUTION = 300 * Time.SECOND;

  /** For how long the count has been within the limit. */
  private double withinSeconds;

  /** The answered calls among those of the knee, when the spell began. */
  private double answered;

  /** The count that those stood for, with no load yet to come; NaN before the first tick. */
  private double felt = Double.NaN;

  /** The instant from which a slow answer shows starvation; never, if set-ups began the spell. */
  private long tellingFrom;

  /** The answered calls that last starved the server, and until when that is heeded. */
  private double starving;

  private long cautiousUntil;

  /** The least knee. */
  double floor() {
    return FLOOR * felt;
  }

  /** Whether a spell has lately starved the server. */
  boolean hasStarved(long now) {
    return now < cautiousUntil;
  }

  /** The knee beyond which it is not to rise; may be infinite. */
  double ceiling(CallMeter meter, long now) {
    return hasStarved(now) ? CEILING * count(starving, meter) : Double.POSITIVE_INFINITY;
  }

  /** Whether a knee is near the load that last starved the server, and so gets no boost. */
  boolean isNear(double knee, CallMeter meter) {
    double load = count(starving, meter);
    return knee > CEILING * load && CEILING * knee < load;
  }

  /** Takes in one tick. */
  void update(double knee, double limit, SchedulingDelay delay, CallMeter meter, Observation seen) {
    withinSeconds = seen.calls().count() <= limit + 1 ? withinSeconds + seen.seconds() : 0;
    // A wait speaks of the count as it was when the probe was sent.
    if (Double.isNaN(felt) || withinSeconds > delay.secondsOrZero()) {
      double usuallyRinging = knee * meter.estimate().ringingShare();
      answered = knee - Math.max(usuallyRinging, (double) seen.ringingCalls());
      felt = count(answered, meter);
      tellingFrom = felt < LEAST_ANSWERED * knee ? Long.MAX_VALUE : seen.now() + WELL_INTO;
    } else if (delay.latestTrips().stream()
        .anyMatch(trip -> trip.nanos() > SLOW && trip.sentAt() > tellingFrom)) {
      starving = answered;
      cautiousUntil = seen.now() + CAUTION;
    }
  }

  /** The count that so many answered calls make with the usual share of ringing ones. */
  private static double count(double answered, CallMeter meter) {
    return answered > 0 ? answered / (1 - meter.estimate().ringingShare()) : 0;
  }
}
