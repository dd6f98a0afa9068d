package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.util.Time;

/**
 * The round trip to a server that keeps nothing waiting: the lowest {@link Level} seen. It is
 * measured at the start, and only {@link Blame} can make it longer. Times are in nanoseconds.
 */
final class PathDelay {
  /** Twenty probes a second that are each back within this take at most 6% of one worker. */
  private static final double NEAR = 3.0 * Time.MILLI;

  /** Load may have made a path this uneven. Less is a quarter of a wait that harms no audio. */
  private static final double UNEVEN = 3.0 * Time.MILLI;

  private final TripBatch batch = new TripBatch();
  private @Nullable Level level;
  private boolean measuring = true;
  private long least = Long.MAX_VALUE;

  /** Takes in a trip, and returns the level of the batch that it completes, if any. */
  @Nullable Level add(Trip trip) {
    least = Math.min(least, trip.nanos());
    if (level != null && !measuring && level.rulesOut(trip.nanos())) {
      level = level.movedTo((double) trip.nanos()); // under load, no batch might ever show it
    }
    Level latest = batch.add(trip);
    // In hours of jitter a few trips are bound to be quick, so part of a batch corrects no path.
    if (latest == null || !(measuring || batch.isEmpty())) {
      return null;
    }
    level = better(latest);
    measuring &= !batch.isEmpty();
    return batch.isEmpty() ? latest : null;
  }

  /** Starts a batch with the requests that are sent from now on. */
  void restartBatch(long now) {
    batch.restart(now);
  }

  /** Forgets all, and takes the path to be of this level, or with null to be measured afresh. */
  void reset(@Nullable Level known, long now) {
    level = known;
    measuring = known == null;
    least = Long.MAX_VALUE;
    batch.restart(now);
  }

  /** What was measured was mostly the server's waits, so the quickest round trip has to serve. */
  void guess() {
    level = new Level((double) least, 0, 0, 1);
    measuring = false;
  }

  boolean isKnown() {
    return level != null;
  }

  /** Whether more round trips are needed to measure it. */
  boolean isMeasuring() {
    return measuring;
  }

  /** Whether that is done, and was not cut short by a flood. */
  boolean isMeasured() {
    return !measuring && !isGuess();
  }

  /** Whether it is only the quickest round trip, taken for want of better in a flood. */
  boolean isGuess() {
    return level != null && level.samples() == 1;
  }

  /** Whether it is a guess, or so uneven that it may have been measured under load. */
  boolean isDoubtful() {
    return isGuess() || jitter() > UNEVEN;
  }

  /** Whether it is too short to hide a slow worker, such as one that asks a database. */
  boolean isNear() {
    return nanos() < NEAR;
  }

  /** Whether any round trip was that short, as one may be that went ahead of a flood. */
  boolean wasNear() {
    return least < NEAR;
  }

  /** Whether a level is that of the path as it is known. */
  boolean isLike(Level other) {
    return level != null && other.isLike(level);
  }

  /** Whether a level is longer than that, by more than chance. */
  boolean isShortOf(Level other) {
    return level == null || (!other.isLike(level) && other.fullMean() > level.fullMean());
  }

  /** The mean; NaN until it is known. */
  double nanos() {
    return level == null ? Double.NaN : level.mean();
  }

  /** The standard deviation; NaN until it is known. */
  double jitter() {
    return level == null ? Double.NaN : level.deviation();
  }

  /** The quickest round trip. */
  long leastNanos() {
    return least;
  }

  /** By how much a round trip is longer than the path and most of its jitter; NaN if unknown. */
  double excess(long nanos) {
    return level == null ? Double.NaN : nanos - level.bound() - level.deviation() / 2;
  }

  private Level better(Level other) {
    return level == null || other.isBelow(level) || other.isSurerThan(level) ? other : level;
  }
}
