package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Time;

/** A server's rates and queue behaviour over the last few seconds. */
final class TrafficMeter {
  /** A dozen cycles of the hysteresis. */
  private static final double MEMORY_SECONDS = 3;

  private final Average offered = new Average(MEMORY_SECONDS);
  private final Average admitted = new Average(MEMORY_SECONDS);
  private final Average followed = new Average(MEMORY_SECONDS);
  private final Average completed = new Average(MEMORY_SECONDS);
  private final Average blocked = new Average(MEMORY_SECONDS);
  private final Average trips = new Average(MEMORY_SECONDS);
  private final Average tripMillis = new Average(MEMORY_SECONDS);
  private final Average onsets = new Average(MEMORY_SECONDS);

  /** Takes in one tick. */
  Estimate.Traffic update(Observation seen, double baseSeconds) {
    double seconds = seen.seconds();
    int count = 0;
    double millis = 0;
    for (Trip trip : seen.backlog().trips()) {
      if (trip.timesBacklog()) {
        count++;
        millis += trip.nanos() / (double) Time.MILLI;
      }
    }
    trips.add(count, seconds);
    tripMillis.add(millis, seconds);
    offered.add((double) (seen.admitted() + seen.refused()), seconds);
    admitted.add((double) seen.admitted(), seconds);
    followed.add((double) seen.count(Event.FOLLOWED), seconds);
    completed.add((double) seen.backlog().completed(), seconds);
    blocked.add((double) (seen.count(Event.HELD) + seen.count(Event.DROPPED)), seconds);
    onsets.add((double) seen.onsets(), seconds);
    var measured =
        new Figures(
            offered.rate() > 0 ? Math.max(0, 1 - admitted.over(offered)) : 0,
            Math.min(1, blocked.over(followed)),
            Math.max(0, tripMillis.over(trips) / 1e3 - baseSeconds),
            onsets.rate());
    return new Estimate.Traffic(
        offered.rate(), admitted.rate(), followed.rate(), completed.rate(), measured);
  }
}
