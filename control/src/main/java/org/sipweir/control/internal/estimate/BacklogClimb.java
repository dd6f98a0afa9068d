package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.observe.Backlog;
import org.sipweir.control.internal.observe.Departure;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * A {@link Climb} in the mean wait of the whole backlog, which Little's law gives for each second.
 * In a slight overload a server with many queues keeps some of them short, so that no witness
 * climbs while the others grow to seconds.
 */
final class BacklogClimb {
  /** No shorter, so that the witnesses speak first if they can. They also say whom to believe. */
  private static final double LEAST_SECONDS = 1;

  /** Chance moves the mean wait of so many requests by under a fifth. */
  private static final int LEAST_REQUESTS = 32;

  private @Nullable Climb climb;
  private double seconds;
  private double waitedSeconds;
  private long completed;

  /** Takes in one tick, and returns the climb if it has risen by {@code nanos} and goes on. */
  @Nullable Climb update(Observation seen, long nanos) {
    Backlog.Reading backlog = seen.backlog();
    seconds += seen.seconds();
    waitedSeconds += backlog.size() * seen.seconds();
    completed += backlog.completed();
    if (seconds >= LEAST_SECONDS && completed >= LEAST_REQUESTS) {
      Trip mean = meanTrip(backlog, seen.now());
      climb = climb == null ? new Climb(mean) : climb;
      climb.add(mean);
      seconds = 0;
      waitedSeconds = 0;
      completed = 0;
    }
    return climb != null && climb.isLikely(nanos) && !climb.isOver(seen.now()) ? climb : null;
  }

  /** That of a probe which met the mean wait, and has just been answered. */
  private Trip meanTrip(Backlog.Reading backlog, long now) {
    long nanos = (long) (waitedSeconds / completed * Time.SECOND);
    var departure = new Departure(backlog.sent() - backlog.size(), 0, 0, now - nanos);
    return new Trip(Witness.PROBE, departure, nanos, false, true, true);
  }
}
