package org.sipweir.control.internal.estimate;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Media;
import org.sipweir.control.internal.estimate.ProbePairs.Place;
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
 * <p>This picks the round trips that time the server, and gives their {@link Waits}, unless a
 * {@link Recurrence} explains those.
 */
final class SchedulingDelay {
  /** At this strain a few percent of the audio can be lost, which a listener minds. */
  private static final double AUDIBLE = 2.0 * Time.MILLI;

  /** An idle server's mean wait is under half of this, and one near its knee has twice as much. */
  private static final double WARNING = 2.0 * Time.MILLI;

  /** This share of the probes waits at about 0.85 of a server's CPU, and few do under 0.6. */
  private static final double BUSY = 0.3;

  /** From this share, the next wait is not far off, and would come alone if it were not awaited. */
  private static final double OFTEN = BUSY / 5;

  /** Even a poor wireless link seldom adds this much to the mean round trip. */
  private static final double SWAMPED = 40.0 * Time.MILLI;

  /** A 100 waits this much longer than a probe, between FreeSWITCH's early one and Asterisk's. */
  private static final double INVITE_WORK = 1.35;

  private final PathDelay path = new PathDelay();
  private final ProbePairs pairs = new ProbePairs(path);
  private final Waits waits = new Waits(path);
  private final Recurrence recurrence = new Recurrence();
  private final List<Trip> latestTrips = new ArrayList<>();
  private @Nullable Level completed;

  private boolean everProbed;
  private boolean overtaken;
  private boolean alarmed;
  private boolean justWaited;
  private long calmNanos;
  private boolean stale = true;
  private boolean overdue;
  private boolean overlooked;

  /**
   * Takes in one tick of a server that is taken for {@code media}, and has this {@code knee}.
   *
   * @param buildingUp whether long calls are building up, so that it is late sooner if it has no
   *     knee
   */
  void update(Observation seen, Media media, double knee, boolean buildingUp) {
    boolean wary = buildingUp && knee == Double.POSITIVE_INFINITY;
    boolean answersProbes = seen.liveness().answersProbes();
    if (answersProbes && !everProbed) {
      everProbed = true;
      reset(null, 0); // an early 100 may have stood in, and is quicker than a probe can be
    }
    pairs.update(seen);
    noteOvertaking(seen.backlog());
    boolean probed = answersProbes && !overtaken;
    alarmed = false;
    completed = null;
    latestTrips.clear();
    for (Trip trip : seen.backlog().trips()) {
      // For want of probes, first responses serve; one a tick is more than probes would give.
      boolean standsIn =
          !probed && media != Media.NONE && trip.witness().isLocal() && !trip.copied();
      if (trip.witness() == Witness.PROBE || (standsIn && latestTrips.isEmpty())) {
        latestTrips.add(trip);
        if (trip.witness() == Witness.PROBE || !answersProbes) {
          Level batch = path.add(trip);
          completed = batch == null ? completed : batch;
        }
        justWaited = hasWaited(trip);
        double work = trip.witness() == Witness.PROBE ? 1 : INVITE_WORK;
        waits.add(trip.nanos(), work, pairs.placeOf(trip), wary, seen.now());
      }
    }
    long since = seen.backlog().probesOverdueSince();
    overdue =
        media == Media.SERVER
            && probed
            && since > 0
            && path.excess(seen.now() - since) > Waits.MOST_STRAIN;
    if (overdue) {
      waits.add(seen.now() - since, 1, Place.UNKNOWN, wary, seen.now());
    }
    stale = waits.isStale(seen.now());
    long tick = isAnswered() ? (long) (seen.seconds() * Time.SECOND) : 0;
    if (pairs.blamePath()) {
      waits.forget();
    }
    overlooked = recurrence.explains(waits.isLate(), knee, seen.now()) && !pairs.blameServer();
    calmNanos = isLate() || isWarning() ? 0 : calmNanos + tick;
  }

  PathDelay path() {
    return path;
  }

  ProbePairs pairs() {
    return pairs;
  }

  /** The mean wait in nanoseconds; NaN if unknown. */
  double nanos() {
    return path.isKnown() ? waits.mean() : Double.NaN;
  }

  /** The same in seconds, or 0 if it is unknown. */
  double secondsOrZero() {
    return path.isKnown() ? Time.seconds(nanos()) : 0;
  }

  /** The strain in nanoseconds; NaN if it is unknown or was not measured just now. */
  double strainNanos() {
    return !path.isKnown() || stale ? Double.NaN : overlooked ? 0 : waits.strain();
  }

  /** Whether most probes have lately waited for long. */
  boolean isLate() {
    return waits.isLate() && !overlooked;
  }

  /** Whether waits are being put down to something else. The calls' own might then not show. */
  boolean isHidden() {
    return (waits.isLate() && overlooked) || pairs.blamePath();
  }

  /** Whether round trips have lately waited, or all may be doing so unnoticed. */
  boolean mayBeWaiting() {
    return waits.hasWaited()
        || waits.waitedShare() > OFTEN
        || overdue
        || waits.isLate()
        || pairs.blamePath()
        || path.isDoubtful();
  }

  /** Whether so much audio is being lost that a listener would mind. */
  boolean isStrained() {
    return strainNanos() > AUDIBLE + path.jitter() / 4;
  }

  /** Whether the waits are longer than an idle server's, however harmless. */
  boolean isWarning() {
    return warning() > 1;
  }

  /** The mean wait as a share of the least that gives warning; 0 if it is unknown. */
  double warning() {
    return !path.isKnown() || overlooked ? 0 : nanos() / (WARNING + path.jitter() / 2);
  }

  /** From 1 while no probe waits at all, lone ones included, to 0 as the server gets busy. */
  double idleness() {
    return Math.max(0, 1 - waits.waitedShare() / BUSY);
  }

  /** For how long the server has been neither late nor giving warning. */
  long calmNanos() {
    return calmNanos;
  }

  /** Whether the delay stands on answers, and not on their absence. */
  boolean isAnswered() {
    return !stale && !overdue;
  }

  /** The round trips that the last tick added. */
  List<Trip> latestTrips() {
    return latestTrips;
  }

  /** The level of a batch that the last tick completed, if any. */
  @Nullable Level completed() {
    return completed;
  }

  /** Whether the last round trip clearly waited, or has yet to come and has raised an alarm. */
  boolean hasJustWaited() {
    return justWaited || alarmed;
  }

  /** Whether a trip waited as those of a late server do. */
  boolean isLong(Trip trip) {
    return path.excess(trip.nanos()) > Waits.LATE;
  }

  /**
   * Whether the round trips that are to measure the path are longer than jitter is likely to make
   * them.
   */
  boolean isSwamped() {
    double excess = path.nanos() + waits.mean() - path.leastNanos();
    return path.isMeasuring() && excess > SWAMPED + pairs.widestSwap();
  }

  /** An {@link Alarm} makes the server late at once, until probes say otherwise. */
  void onAlarm() {
    if (!pairs.blamePath()) {
      alarmed = !overlooked;
      waits.makeLate();
    }
  }

  /** Whether there was an alarm in this tick. */
  boolean isAlarmed() {
    return alarmed;
  }

  /**
   * Puts the present delay down to a path of this level, or with null to one yet to be measured.
   */
  void excuse(@Nullable Level level, long now) {
    recurrence.onExcused();
    reset(level, now);
  }

  /** Whether a trip has clearly waited. A guess at the path is short by a slow worker's spread. */
  private boolean hasWaited(Trip trip) {
    double spread = path.isGuess() ? Math.min(SWAMPED, path.nanos()) : 0;
    return path.excess(trip.nanos()) > Math.max(Waits.LATE, spread) / 2;
  }

  /** Overdue probes that a prompt answer has overtaken are not waiting for the CPU. */
  private void noteOvertaking(Backlog.Reading backlog) {
    long since = backlog.probesOverdueSince();
    for (Trip trip : backlog.trips()) {
      boolean overtakes = since > 0 && trip.sentAt() > since && !hasWaited(trip);
      overtaken = trip.witness() != Witness.PROBE && (overtaken || overtakes);
    }
  }

  private void reset(@Nullable Level level, long now) {
    path.reset(level, now);
    pairs.onNewPath(level != null);
    waits.forget();
  }
}
