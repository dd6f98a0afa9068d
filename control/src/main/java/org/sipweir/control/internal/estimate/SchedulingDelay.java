package org.sipweir.control.internal.estimate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Media;
import org.sipweir.control.internal.observe.Backlog;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * How long a media server's threads wait for the CPU. Asterisk and FreeSWITCH give each call a
 * thread, and an OPTIONS waits for the same CPU as the audio does. Its round trip stays flat as
 * calls are added and then rises tenfold, shortly before the audio breaks.
 *
 * <p>The delay is the median of the last k round trips, less that of the {@link Path}. The median
 * of k strays by about the interquartile range over √k, so k grows with the path's jitter.
 */
final class SchedulingDelay {
  /**
   * Audio starts to break between this and twice this, on Asterisk and FreeSWITCH and at any size.
   */
  static final double HIGH = 10.0 * Time.MILLI;

  /** On FreeSWITCH, whose audio is the first to have gaps, late probes have one request ahead. */
  private static final double TURNS = 2;

  /** At 20 probes a second, five late ones of nine take a quarter of a second to show. */
  private static final int LEAST_WINDOW = 2 * Backlog.OVERDUE_PROBES - 1;

  /** Three seconds' worth. A longer window would let audio break before it showed. */
  private static final int MOST_WINDOW = 64;

  /** Quartiles need about this many to be within a quarter of the truth. */
  private static final int QUARTILE_WINDOW = 32;

  /** How far the median may stray: under a quarter of the delay that starts a limit. */
  private static final double NOISE = 2.2 * Time.MILLI;

  /** A delay is no longer acted on when it has not been measured for this long. */
  private static final long STALE = Time.SECOND;

  /** The least, median and spread of some round trips: those of a quiet server are the path's. */
  private record Path(long least, long median, long spread) {
    static Path of(long[] sorted) {
      // Few samples understate the quartiles, so those take the next ones out.
      int quartile = sorted.length / (sorted.length < QUARTILE_WINDOW / 2 ? 8 : 4);
      long spread = sorted[sorted.length - 1 - quartile] - sorted[quartile];
      return new Path(sorted[0], sorted[sorted.length / 2], spread);
    }

    int window() {
      return (int) Math.max(LEAST_WINDOW, Math.min(MOST_WINDOW, Math.pow(spread / NOISE, 2)));
    }

    /** The median, and twice the error that it may have. */
    double level() {
      return median + 2 * spread / Math.sqrt(window());
    }
  }

  private final Trip[] trips = new Trip[MOST_WINDOW];
  private final List<Trip> latestTrips = new ArrayList<>();
  private long count;
  private @Nullable Path path;
  private Path recent = new Path(0, 0, 0);
  private Path settled = recent;
  private long least = Long.MAX_VALUE;
  private long upper;
  private double late;
  private long sinceHigh;
  private long overdue;
  private boolean fresh;

  /** Takes in one tick of a server that is taken for {@code media}. */
  void update(Observation seen, Media media, int inTransit) {
    boolean own = media == Media.SERVER;
    boolean probed = seen.liveness().answersProbes();
    latestTrips.clear();
    for (Trip trip : seen.backlog().trips()) {
      // For want of probes, first responses serve; one a tick is more than probes would give.
      boolean standsIn =
          !probed && media != Media.NONE && trip.witness().isLocal() && !trip.copied();
      if (trip.witness() == Witness.PROBE || (standsIn && latestTrips.isEmpty())) {
        latestTrips.add(trip);
        add(trip, own);
        noteLateness(inTransit);
      }
    }
    long since = seen.backlog().probesOverdueSince();
    overdue = own && probed && since > 0 ? seen.now() - since : 0;
    fresh = count > 0 && seen.now() - latest(0).answeredAt() < STALE;
  }

  /** The delay in nanoseconds, with unanswered probes counting by their age; NaN if unknown. */
  double nanos() {
    return path == null
        ? Double.NaN
        : Math.max(0, Math.max(recent.median, overdue - 2 * path.spread) - path.level());
  }

  /** The round trips that the last tick added. */
  List<Trip> latestTrips() {
    return latestTrips;
  }

  /** By how much one round trip is longer than the path can account for; NaN if unknown. */
  double excess(Trip trip) {
    return path == null ? Double.NaN : trip.nanos() - path.level();
  }

  /** As {@link #nanos}, by the upper quartile of a longer time. */
  double upperNanos() {
    return path == null ? Double.NaN : Math.max(0, upper - path.level() - path.spread / 2.0);
  }

  /** The share of recent round trips that were late, as a few are long before the median is. */
  double lateShare() {
    return late;
  }

  /** The median of that longer time, above the path's least round trip. */
  double settledNanos() {
    return path == null ? Double.NaN : (double) (settled.median - path.least);
  }

  /** The round trip of the path; NaN while that is being measured. */
  double pathNanos() {
    return path == null ? Double.NaN : path.level();
  }

  /** Whether probes are so overdue that no jitter, known or not, could account for it. */
  boolean isSwamped() {
    return count > 0 && overdue - least > 10 * HIGH;
  }

  /** Whether it was measured just now. */
  boolean isFresh() {
    return fresh || overdue > 0;
  }

  /** Whether it stands on answers, and not on their absence. */
  boolean isAnswered() {
    return fresh && overdue <= recent.median + recent.spread;
  }

  /** Whether most of its window was sent after an instant. */
  boolean isSince(long instant) {
    return path != null && latest(path.window() / 2).sentAt() > instant;
  }

  /**
   * Whether the round trips are all alike, which a wait for the CPU is only by chance.
   *
   * @param surely whether to rule that chance out, which takes a second longer
   */
  boolean isSteady(boolean surely) {
    return count >= (surely ? QUARTILE_WINDOW : LEAST_WINDOW)
        && isAnswered()
        && recent.spread < NOISE
        && (!surely || (settled.spread < NOISE && settled.median > recent.least - NOISE));
  }

  /** Whether half the round trips are next to the shortest, which jitter never allows. */
  boolean isJitterFree() {
    return settled.median - settled.least < NOISE;
  }

  /** Puts the present delay down to the path, by measuring that afresh. */
  void excuse() {
    path = null;
    count = 0;
  }

  /**
   * Takes the shortest round trip for the path, unless that has been measured to within {@code
   * tolerance} of it: a loaded server passes for jitter. Returns whether there was one to take.
   */
  boolean doubt(double tolerance) {
    if (count > 0 && (path == null || path.level() > least + tolerance)) {
      path = new Path(least, least, 0);
    }
    return count > 0;
  }

  private void add(Trip trip, boolean own) {
    trips[(int) (count++ % MOST_WINDOW)] = trip;
    least = Math.min(least, trip.nanos());
    if (path != null && trip.nanos() < path.least - path.spread) {
      path = new Path(trip.nanos(), trip.nanos() + path.median - path.least, path.spread);
    }
    int window = path == null ? MOST_WINDOW : path.window();
    long[] longer = sorted(Math.max(QUARTILE_WINDOW, window));
    recent = Path.of(sorted(window));
    settled = Path.of(longer);
    upper = longer[3 * longer.length / 4];
    if (path == null) {
      // Only a media server is sent the many probes that jitter calls for.
      path = count >= (own ? settled.window() : LEAST_WINDOW) ? settled : null;
    } else if (count >= LEAST_WINDOW && settled.median + 2 * settled.spread < path.median) {
      path = settled;
    }
  }

  /** Judges a trip once it is clear that it is no part of a spell, which a cut answers for. */
  private void noteLateness(int inTransit) {
    sinceHigh = nanos() > HIGH ? 0 : sinceHigh + 1;
    if (path != null && sinceHigh >= LEAST_WINDOW) {
      Trip trip = latest(LEAST_WINDOW / 2);
      // A probe behind other requests has waited a turn for each, where audio waits only its own.
      int turns = 1 + trip.departure().ahead() - inTransit;
      boolean isLate = excess(trip) - path.spread > HIGH * Math.max(1, turns / TURNS);
      late += ((isLate ? 1 : 0) - late) / QUARTILE_WINDOW;
    }
  }

  private Trip latest(int age) {
    return trips[(int) (Math.max(0, count - 1 - age) % MOST_WINDOW)];
  }

  private long[] sorted(int wanted) {
    long[] sorted = new long[(int) Math.min(wanted, count)];
    Arrays.setAll(sorted, age -> latest(age).nanos());
    Arrays.sort(sorted);
    return sorted;
  }
}
