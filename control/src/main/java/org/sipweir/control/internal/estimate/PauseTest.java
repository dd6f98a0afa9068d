package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.util.Time;

/**
 * Tells a wait for the CPU from a wait in a queue, where a server's answers leave that open. A
 * request with none ahead of it waits in no queue. If it is late all the same, and so is the next
 * and the next, the delay has outlasted a pause, and is that of the calls in progress.
 *
 * <p>Sparse calls leave such pauses by themselves. One is made on purpose only when the server has
 * been late for longer than chance keeps one busy under its capacity. It ends at the first answer
 * that is not late, so a server with a queue idles for one round trip at most.
 */
final class PauseTest {
  /** One in four may have met an ACK or been slow by chance, but not so many in a row. */
  private static final int OUTLASTING = 9;

  /** So many late round trips in a row are no passing stall. */
  private static final int STANDING_TRIPS = 5;

  /** At 0.7 of capacity, chance all but never keeps a server late for this many requests. */
  private static final int STANDING_REQUESTS = 192;

  /** Nor does it make a request wait for this many times its own round trip. */
  private static final int STANDING_WAIT = 32;

  /** A pause that has not emptied the backlog in this time, and twice the delay, is given up. */
  private static final long PATIENCE = Time.SECOND;

  /** Each pause is twice as far from the next, up to the interval of the routine drains. */
  private static final long LONGEST_REST = 30 * Time.SECOND;

  private long rest = Time.SECOND;
  private long restUntil;

  /** When the pause began or last made progress; 0 if there is none. */
  private long pausedAt;

  // Of the present run of late round trips.
  private int late;
  private int outlasting;
  private double totalNanos;
  private long firstPosition;

  /** Whether a delay has outlasted a pause, which ends the test. */
  boolean isOutlasted() {
    return outlasting >= OUTLASTING;
  }

  /** Whether requests are to be kept from the server for the test. */
  boolean isPausing() {
    return pausedAt > 0;
  }

  /** Whether the last round trip was late, so that the next one is of interest. */
  boolean isLate() {
    return late > 0;
  }

  /** Takes in one tick, and returns whether a delay has outlasted a pause. */
  boolean update(Observation seen, SchedulingDelay delay, boolean overloaded) {
    long now = seen.now();
    for (Trip trip : delay.latestTrips()) {
      add(trip, delay.excess(trip), now);
    }
    boolean beyondChance =
        overloaded
            || seen.backlog().sent() - firstPosition >= STANDING_REQUESTS
            || totalNanos / late > STANDING_WAIT * delay.pathNanos();
    if (!isPausing() && late >= STANDING_TRIPS && beyondChance && now >= restUntil) {
      pausedAt = now;
    } else if (isPausing() && now - pausedAt > PATIENCE + 2 * totalNanos / late) {
      endRun(now);
    }
    return isOutlasted();
  }

  private void add(Trip trip, double excess, long now) {
    if (!(excess > SchedulingDelay.HIGH / 2)) {
      endRun(now);
      return;
    }
    firstPosition = late == 0 ? trip.departure().position() : firstPosition;
    late++;
    totalNanos += excess;
    if (trip.departure().ahead() == 0) {
      outlasting++;
      pausedAt = isPausing() ? now : 0;
    }
  }

  private void endRun(long now) {
    if (isPausing()) {
      restUntil = now + rest;
      rest = Math.min(LONGEST_REST, 2 * rest);
    }
    pausedAt = 0;
    late = 0;
    outlasting = 0;
    totalNanos = 0;
  }
}
