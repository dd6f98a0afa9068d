package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.util.Time;

/** Gathers round trips until their {@link Level} is known well enough, and then starts afresh. */
final class TripBatch {
  /** The fewest whose quartiles two outliers do not move. A quiet path needs no more. */
  private static final int LEAST = 9;

  /** Four seconds of hurried probes, which give the mean of 50 ms of jitter to within 1 ms. */
  private static final int MOST = 32 * LEAST;

  /** A seventh of the wait that a server is held at. */
  private static final double GOOD_ERROR = 0.7 * Time.MILLI;

  /** Round trips may be as rare as the calls, and are not awaited for longer than this. */
  private static final long PATIENCE = 20 * Time.SECOND;

  private final double[] nanos = new double[MOST];
  private int size;
  private int summedAt = LEAST;
  private long since;

  /** Whether a level stands on enough round trips. */
  private static boolean isSure(Level level) {
    return level.samples() == MOST || level.error() <= GOOD_ERROR;
  }

  /** Forgets what it has, and ignores what was sent before this instant. */
  void restart(long now) {
    size = 0;
    summedAt = LEAST;
    since = now;
  }

  /** Takes in a trip, and gives the level so far whenever their number has doubled. */
  @Nullable Level add(Trip trip) {
    if (trip.sentAt() < since) {
      return null;
    }
    since = size == 0 ? trip.sentAt() : since;
    nanos[size++] = trip.nanos();
    if (size < summedAt) {
      return null;
    }
    summedAt *= 2;
    Level level = Level.of(nanos, size);
    if (isSure(level) || trip.sentAt() - since > PATIENCE) {
      restart(trip.sentAt());
    }
    return level;
  }

  /** Whether the last trip completed a batch. */
  boolean isEmpty() {
    return size == 0;
  }
}
