package org.sipweir.control.internal.estimate;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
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
 * <p>The <em>delay</em> is the median of the last few round trips, less that of the {@link Path}.
 * The <em>strain</em> is the mean of their waits beyond {@link #HARMLESS}. It rises first, and on
 * both servers each millisecond of it is 1% to 1.5% of the audio lost.
 */
final class SchedulingDelay {
  /** Audio breaks between this delay and twice this, on both servers and at any size. */
  static final double HIGH = 10.0 * Time.MILLI;

  /** No jitter is likely to be this long. */
  private static final double SWAMPED = 10 * HIGH;

  /** Waits up to this long leave no gap even in FreeSWITCH's audio, which never catches up. */
  static final double HARMLESS = 6.0 * Time.MILLI;

  /** A wait strains by at most one packet's time, so that a single stall weighs little. */
  private static final double PACKET = 20.0 * Time.MILLI;

  /** A probe waits a turn for each request ahead of it, and the audio about this many. */
  private static final double TURNS = 2;

  /** A longer line excuses no more, as the audio then waits behind it too. */
  private static final double MOST_TURNS = 2;

  /** A response to an INVITE takes about so many turns for each that one to an OPTIONS does. */
  private static final double INVITE_WORK = 2;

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

  /** Some round trips in brief: those of a quiet server are the path's. */
  private record Path(long least, long median, long spread, int samples) {
    /** The median of k strays by about the spread over √k, so jitter calls for more of them. */
    int window() {
      return (int) Math.max(LEAST_WINDOW, Math.min(MOST_WINDOW, Math.pow(spread / NOISE, 2)));
    }

    /** Whether there were enough, even if they happened to understate the spread. */
    boolean isSure() {
      return samples >= Math.min(MOST_WINDOW, 2 * Math.pow(spread / NOISE, 2));
    }

    /** The median, and twice the error that it may have. */
    double level() {
      return median + 2 * spread / Math.sqrt(window());
    }
  }

  private final TripLog trips = new TripLog(MOST_WINDOW);

  private final List<Trip> latestTrips = new ArrayList<>();
  private @Nullable Trip latest;
  private @Nullable Path path;
  private Path recent = new Path(0, 0, 0, 0);
  private Path settled = recent;
  private long least = Long.MAX_VALUE;
  private boolean excused;
  private double strain;
  private double pathStrain;
  private long overdue;

  /** The time since the latest round trip. */
  private long silence = Long.MAX_VALUE;

  /** Takes in one tick of a server that is taken for {@code media}. */
  void update(Observation seen, Media media, Estimate.SetUp setUp) {
    boolean own = media == Media.SERVER;
    boolean probed = seen.liveness().answersProbes();
    if (seen.calls().media() == Media.SERVER && path != null && !path.isSure()) {
      path = null; // only now is it known to bear the many probes that jitter calls for
    }

    latestTrips.clear();
    for (Trip trip : seen.backlog().trips()) {
      // For want of probes, first responses serve; one a tick is more than probes would give.
      boolean standsIn =
          !probed && media != Media.NONE && trip.witness().isLocal() && !trip.copied();
      if (trip.witness() == Witness.PROBE || (standsIn && latestTrips.isEmpty())) {
        latestTrips.add(trip);
        add(trip, own, setUp.inTransit());
      }
    }
    long since = seen.backlog().probesOverdueSince();
    overdue = own && probed && since > 0 ? seen.now() - since : 0;
    silence = latest == null ? Long.MAX_VALUE : seen.now() - latest.answeredAt();
    // The very first probe may have waited for a connection, so a median of few says nothing.
    boolean swamped =
        trips.size() >= LEAST_WINDOW && Math.max(recent.median, overdue) - least > SWAMPED;
    boolean queued = latest != null && setUp.bottleneck();
    if (own && !excused && (path == null ? swamped || queued : swamped && isDoubtful())) {
      // A flood at the start passes for jitter, so only an experiment may now show that there is
      // any.
      path = new Path(least, least, 0, MOST_WINDOW);
    }
  }

  /** The delay in nanoseconds, with unanswered probes counting by their age; NaN if unknown. */
  double nanos() {

    return path == null
        ? Double.NaN
        : Math.max(0, Math.max(recent.median, overdue - 2 * path.spread) - path.level());
  }

  /** The strain in nanoseconds; NaN if it is unknown or was not measured just now. */
  double strainNanos() {
    return path == null || (silence >= STALE && overdue == 0) ? Double.NaN : strain - pathStrain;
  }

  /** Whether audio is breaking right now. */
  boolean isBreaking() {
    if (latest == null || latest.witness() == Witness.PROBE) {
      return nanos() > 2 * HIGH && (silence < STALE || overdue > 0);
    }
    // With no probes a pause is blind, so it soon lets a call through, and a quick answer ends it.
    return silence < STALE / 4 && Math.min(nanos(), excess(latest)) > 2 * HIGH * INVITE_WORK;
  }

  /** The round trips that the last tick added. */
  List<Trip> latestTrips() {
    return latestTrips;
  }

  /** By how much one round trip is longer than the path can account for; NaN if unknown. */
  double excess(Trip trip) {
    return path == null ? Double.NaN : trip.nanos() - path.level();
  }

  /** The median of the last two or three seconds, above the path's least round trip. */
  double settledNanos() {
    return path == null ? Double.NaN : (double) (settled.median - path.least);
  }

  /** The round trip of the path; NaN while that is being measured. */
  double pathNanos() {
    return path == null ? Double.NaN : path.level();
  }

  /** Whether the settled median stands on requests that were sent after an instant. */
  boolean isSince(long instant) {
    return trips.countSince(instant + 1) >= settled.samples;
  }

  /** Whether the last second's round trips are shorter than the settled ones, which lag behind. */
  boolean isFalling() {
    return summary(QUARTILE_WINDOW / 2).median < settled.median - settled.spread / 4;
  }

  /** Whether even the quickest round trips are longer than they were, which jitter does not do. */
  boolean hasRisenFloor() {
    return path != null && settled.least > path.least + settled.spread / 8.0 + NOISE;
  }

  /** Whether the delay stands on answers, and not on their absence. */
  boolean isAnswered() {
    return silence < STALE && overdue <= recent.median + recent.spread;
  }

  /**
   * Whether the round trips have long been within a tenth of the delay, as waits for the CPU never
   * are.
   */
  boolean isSteady() {
    return settled.samples >= QUARTILE_WINDOW
        && isAnswered()
        && Math.max(recent.spread, settled.spread) < Math.min(NOISE, nanos() / 10)
        && settled.median > recent.least - NOISE;
  }

  /** Puts the delay since an instant down to the path, by measuring that afresh from there. */
  void excuse(long since) {
    trips.keepSince(since);
    path = null;
    excused = true;
  }

  /** Whether the path is so uneven that it may have been measured on a loaded server. */
  boolean isDoubtful() {
    return path != null && path.level() > path.least + HARMLESS;
  }

  /** Whether the last second has had neither load nor jitter. */
  boolean isClear() {
    Path last = summary(QUARTILE_WINDOW / 2);
    return isAnswered()
        && last.samples == QUARTILE_WINDOW / 2
        && last.median + last.spread < last.least + HARMLESS / 2;
  }

  private void add(Trip trip, boolean own, int inTransit) {
    trips.add(trip);
    latest = trip;
    least = Math.min(least, trip.nanos());

    if (path != null && trip.nanos() < path.least - path.spread) {
      long median = trip.nanos() + path.median - path.least;
      path = new Path(trip.nanos(), median, path.spread, path.samples);
    }
    int window = path == null ? MOST_WINDOW : path.window();
    recent = summary(window);
    settled = summary(Math.max(QUARTILE_WINDOW, window));
    double work = trip.witness() == Witness.PROBE ? 1 : INVITE_WORK;
    boolean enough = settled.samples >= LEAST_WINDOW && (settled.isSure() || !own);
    if (enough
        && (path == null || settled.median + 2 * settled.spread < path.median + path.spread / 2)) {
      Path found = settled;
      path = found;
      strain =
          IntStream.range(0, found.samples)
              .mapToDouble(age -> strainOf(age, found, work, inTransit))
              .average()
              .orElse(0);
      // Strain at the first measurement is more likely a flood's than the path's.
      pathStrain = excused ? strain : 0;
    } else if (path != null) {
      strain += (strainOf(0, path, work, inTransit) - strain) / (window / 2.0);
    }
  }

  private double strainOf(int age, Path path, double work, int inTransit) {
    double turns = Math.max(1, Math.min(MOST_TURNS, (1 + trips.ahead(age) - inTransit) / TURNS));
    double wait = (trips.nanos(age) - path.level() - path.spread / 2.0) / (turns * work);
    return Math.max(0, Math.min(PACKET, wait - HARMLESS));
  }

  private Path summary(int wanted) {
    long[] sorted = trips.sorted(wanted);
    int count = sorted.length;
    // Few samples understate the quartiles, so those take the next ones out.
    int quartile = count / (count < QUARTILE_WINDOW / 2 ? 8 : 4);
    return count == 0
        ? new Path(0, 0, 0, 0)
        : new Path(
            sorted[0], sorted[count / 2], sorted[count - 1 - quartile] - sorted[quartile], count);
  }
}
