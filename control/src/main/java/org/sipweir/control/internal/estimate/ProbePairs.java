package org.sipweir.control.internal.estimate;

import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.ShallowTrip;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * Where a wait arises, seen from two probes that are sent together. The <em>shallow</em> one goes
 * first, and is answered by the thread that reads it. The other is handed to a second thread, which
 * must wait for the CPU in its turn. Both take the same path, so the <em>gap</em> between their
 * answers is the server's alone.
 *
 * <p>On Asterisk and FreeSWITCH a wait of over 10 ms leaves a gap about nine times in ten, and the
 * answers never swap places. A path delays both alike, or else swaps them half of the time. A queue
 * delays both alike too, or only the second.
 *
 * <p>There is a score for each place. A pair that points to it adds two, and every probe takes one
 * away, so it rises while most probes point there.
 */
final class ProbePairs {
  /** Where one probe waited. */
  enum Place {
    /** Late with no gap, as in a stall of the machine or the path. */
    PATH,
    /** For the CPU, in both threads. */
    SERVER,
    UNKNOWN
  }

  /** The least gap, and the least wait of a shallow probe. An idle server has a tenth of it. */
  private static final double LEAST_GAP = 2.0 * Time.MILLI;

  /** A server's gap is typically half of its wait, and seldom under this share. */
  private static final double SHARE = 0.15;

  /** This much is a gap in any wait, most of which may be a queue for the first thread. */
  private static final double AMPLE_GAP = 10.0 * Time.MILLI;

  /** A swap speaks for the path, and against the server, by so much more. */
  private static final int SWAP = 6;

  /** The widest swap is remembered over so many pairs, or about ten seconds of them. */
  private static final double SWAP_MEMORY = 200;

  /** The path is blamed from this score, which three pairs reach before a server counts as late. */
  private static final int PATH = 4;

  /** The server is blamed from this one, which takes over a second. */
  private static final int SERVER = 20;

  /** It is suspected from this one, which three pairs in a row reach. */
  private static final int SUSPECT = 4;

  /** A score goes no further beyond those. Jitter spares so many pairs in a row once in 1,000. */
  private static final int RESERVE = 10;

  /**
   * The scores say nothing after this long with no pair. Probes come at least four times as often.
   */
  private static final long MEMORY = 2 * Time.SECOND;

  /** The probes that are out on a path of half a second, at one a tick. */
  private static final int IN_TRANSIT = 32;

  private final PathDelay path;
  private final TripLog shallow = new TripLog(IN_TRANSIT);
  private final TripLog deep = new TripLog(IN_TRANSIT);
  private FirstPairs firstPairs = new FirstPairs(false);
  private long leastShallow = Long.MAX_VALUE;
  private long answeredUntil;
  private boolean answered;
  private double widestSwap;
  private int forPath;
  private int forServer;

  /** The pairs of this tick, by when they were sent. A server that was stalled answers many. */
  private final Map<Long, Place> places = new HashMap<>();

  ProbePairs(PathDelay path) {
    this.path = path;
  }

  /** Takes in one tick. */
  void update(Observation seen) {
    places.clear();
    for (ShallowTrip trip : seen.shallowTrips()) {
      shallow.add(trip.sentAt(), trip.nanos());
      match(trip.sentAt(), seen.now());
    }
    for (Trip trip : seen.backlog().trips()) {
      if (trip.witness() == Witness.PROBE) {
        score(-1, -1);
        deep.add(trip.sentAt(), trip.nanos());
        match(trip.sentAt(), seen.now());
      }
    }
    answered = seen.now() < answeredUntil;
  }

  /** The path has changed, and an {@link Experiment} may have {@code tested} it. */
  void onNewPath(boolean tested) {
    leastShallow = Long.MAX_VALUE;
    firstPairs = new FirstPairs(tested);
  }

  /** Whether the server has lately answered any. */
  boolean areAnswered() {
    return answered;
  }

  /** By how much answers have lately swapped places. Only the path's own jitter does that. */
  double widestSwap() {
    return widestSwap;
  }

  /** Where a trip of this tick waited. */
  Place placeOf(Trip trip) {
    return trip.witness() == Witness.PROBE
        ? places.getOrDefault(trip.sentAt(), Place.UNKNOWN)
        : Place.UNKNOWN;
  }

  /** Whether the latest waits were on the path, beyond what it is known to take. */
  boolean blamePath() {
    return answered && forPath >= PATH && !blameServer() && !path.isGuess();
  }

  /** Whether most probes have waited for the server's CPU for a while. */
  boolean blameServer() {
    return answered && forServer >= SERVER;
  }

  /** Whether the last few have. */
  boolean suspectServer() {
    return answered && forServer >= SUSPECT;
  }

  /** Whether even one has. */
  boolean hintAtServer() {
    return forServer > 0;
  }

  /** Whether they did so when the path was measured, so that their waits pass for its jitter. */
  boolean refutePath() {
    return firstPairs.metLoad() && path.isDoubtful();
  }

  /** Whether more pairs may yet do so. */
  boolean mayRefutePath() {
    return firstPairs.isOpen() && path.isDoubtful() && answered;
  }

  /** Weighs the pair that was sent at an instant, if both of its answers are in. */
  private void match(long sentAt, long now) {
    OptionalLong first = shallow.nanosOf(sentAt);
    OptionalLong second = deep.nanosOf(sentAt);
    if (first.isPresent() && second.isPresent()) {
      answeredUntil = now + MEMORY;
      weigh(sentAt, first.getAsLong(), second.getAsLong());
    }
  }

  private void weigh(long sentAt, long shallowNanos, long deepNanos) {
    leastShallow = Math.min(leastShallow, Math.min(shallowNanos, path.leastNanos()));
    long gap = deepNanos - shallowNanos;
    // In a slow server's queue, the gap is the work on an OPTIONS, which is part of its path.
    double ample = Math.max(AMPLE_GAP, 2 * path.nanos());
    double least = Math.max(LEAST_GAP, Math.min(ample, SHARE * (deepNanos - path.leastNanos())));
    widestSwap = Math.max((double) -gap, widestSwap * (1 - 1 / SWAP_MEMORY));
    // An OPTIONS may also wait for a database, but only a busy CPU delays the first thread too.
    boolean firstWaited = shallowNanos - leastShallow > LEAST_GAP + widestSwap;
    firstPairs.add(gap, firstWaited && gap > least);

    // If the path has the first gaps in it too, the server takes that time at any load.
    double usualGap = Math.max(0, Math.min(firstPairs.meanGap(), path.nanos() - leastShallow));
    boolean gaping = gap > usualGap + least;
    boolean late = path.excess(Math.max(shallowNanos, deepNanos)) > Waits.LATE;
    boolean shared = gaping && firstWaited && path.excess(shallowNanos) > 0;
    Place place = shared ? Place.SERVER : late && !gaping ? Place.PATH : Place.UNKNOWN;
    places.put(sentAt, place);
    score(0, shared ? 2 : gap < 0 ? -SWAP : 0);
    if (place == Place.PATH) {
      // Known jitter makes swaps of up to 3.5 of its standard deviations.
      score(gap < -4 * path.jitter() ? 2 + SWAP : 2, 0);
    }
  }

  private void score(int toPath, int toServer) {
    forPath = Math.max(0, Math.min(PATH + RESERVE, forPath + toPath));
    forServer = Math.max(0, Math.min(SERVER + RESERVE, forServer + toServer));
  }
}
