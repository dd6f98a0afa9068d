package org.sipweir.control.internal.estimate;

import java.util.Arrays;
import java.util.List;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.util.Time;

/**
 * The round trip with no queue, and the experiment that keeps the control honest.
 *
 * <p>A run of clearly shorter round trips lowers the base. Overload leaves no empty queue to
 * measure, so when there is reason for doubt the backlog is drained on purpose, as BBR does. If the
 * requests sent into the drained backlog take about as long as those before them, and a second
 * round finds the same, the delay does not respond to the load. It was never a queue, and it
 * becomes the base.
 */
final class BaseDelay {
  /** Round trips are smoothed over this many, as TCP's are. */
  private static final double MEMORY_TRIPS = 8;

  /** Without overload, the base follows a longer path in about this time. */
  private static final double CALM_SECONDS = 10;

  /** The median of so many is not moved by a lost request or two. */
  private static final int SAMPLES = 5;

  /** Refusals bring the delay under this share of its target, which is about what L is of H. */
  private static final double FRUITFUL = 0.6;

  /** A wave of BYEs may keep it above that for a second or two, but so long is odd. */
  private static final long FRUITLESS = 3 * Time.SECOND;

  /** The least time between two drains, and that which a round is given to find its samples. */
  private static final long PAUSE = Time.SECOND;

  /** So is a base that makes the capacity dwindle to this share, as one that is too low does. */
  private static final double DWINDLED = 0.7;

  /** A routine drain idles a far server for about a round trip, so it is rare. */
  private static final long ROUTINE = 30 * Time.SECOND;

  /**
   * A shallow drain leaves this share of the delay target in the queue, so the server never idles.
   */
  private static final double LEFT = 0.125;

  /** An error in the base of this share of the target does no harm, as L leaves as much in hand. */
  private static final double HARMLESS = 0.33;

  /** A delay that keeps this share of itself through a drain has not responded. */
  private static final double UNMOVED = 0.7;

  /** With next to nothing sent, a queue shrinks by far more than this in a round trip. */
  private static final double SETTLED = 0.9;

  /** A drain ends within seconds, whatever it finds. */
  private static final int MOST_ROUNDS = 4;

  private final long[] samples = new long[SAMPLES];
  private double base = Double.NaN;
  private double recent = Double.NaN;
  private long lowest;
  private long lowestAt;
  private double bestCapacity;
  private long fruitfulAt;
  private long patience = FRUITLESS;
  private long dueAt;
  private int fruitless;
  private long endedAt;

  // Of the present drain.
  private int drainTo;
  private int deep;
  private int sampled;
  private int rounds;
  private long roundAt;
  private double loaded;
  private double shortest;

  /** The base in seconds; NaN until the first answer. */
  double seconds() {
    return Time.seconds(base);
  }

  /** The latest round trips, queue included, in seconds; 0 until the first answer. */
  double recentSeconds() {
    return Double.isNaN(recent) ? 0 : Time.seconds(recent);
  }

  /** The backlog above which nothing is to be admitted, or 0 if there is no drain. */
  int drainTo() {
    return drainTo;
  }

  /** Whether what is being completed now was sent during a drain. */
  boolean isDrained(long now) {
    return drainTo > 0 || now - endedAt < base;
  }

  /** The backlog is now timed by a witness that takes at least this long. */
  void onSlowerWitness(long nanos) {
    base = Double.isNaN(base) ? (double) nanos : Math.max(base, (double) nanos);
    recent = Double.isNaN(recent) ? base : Math.max(recent, base);
  }

  /** Takes in the round trips of one tick. */
  void update(List<Trip> trips, double capacity, long target) {
    for (Trip trip : trips) {
      if (!trip.timesBacklog()) {
        continue;
      }
      recent =
          Double.isNaN(recent) ? trip.nanos() : recent + (trip.nanos() - recent) / MEMORY_TRIPS;
      base = Double.isNaN(base) || recent < UNMOVED * base ? recent : base;
      int ahead = trip.departure().ahead();
      if (trip.nanos()
          < base + FRUITFUL * target + (capacity > 0 ? 2 * Time.SECOND / capacity : 0)) {
        // A drain brings it down too, but that says nothing of the refusals.
        patience = drainTo == 0 && trip.sentAt() - endedAt > PAUSE / 2 ? FRUITLESS : patience;
        fruitfulAt = trip.answeredAt();
        fruitless = 0;
      } else if (ahead < Math.max(2, capacity * Time.seconds(base + target))) {
        fruitless++;
      }
      shortest = Math.min(shortest, (double) trip.nanos());
      if (trip.nanos() <= lowest || trip.answeredAt() - lowestAt > CALM_SECONDS * Time.SECOND) {
        lowest = trip.nanos();
        lowestAt = trip.answeredAt();
      }
      if (isSample(trip)) {
        samples[sampled++] = trip.nanos();
      }
    }
  }

  /** A tick with nothing to put to the test; {@code idle} if there is surely no queue. */
  void rest(boolean idle, double seconds, long target, long now) {
    drainTo = 0;
    bestCapacity = 0;
    fruitless = 0;
    dueAt = now + ROUTINE;
    // A longer path delays every answer. Ringing and a passing queue leave some quick.
    double path = Math.min(recent, lowest + HARMLESS * target);
    base += idle ? (path - base) * Math.min(1, seconds / CALM_SECONDS) : 0;
  }

  /**
   * A tick in which the base decides what is refused.
   *
   * @return the capacity to go back to if the delay has just turned out to be no queue, or else NaN
   */
  double test(double capacity, double stride, long target, long now) {
    if (drainTo > 0) {
      boolean over = sampled == SAMPLES || now - roundAt > PAUSE + 3 * loaded;
      return over ? endRound(capacity, target, now) : Double.NaN;
    }
    bestCapacity = Math.max(bestCapacity, capacity);
    boolean doubtful =
        capacity < DWINDLED * bestCapacity
            || (fruitless >= SAMPLES && now - Math.max(fruitfulAt, endedAt) > patience);
    if (now >= dueAt || (doubtful && now - endedAt > PAUSE)) {
      // A doubt is first tried with the path kept full, which costs nothing if the base is right.
      deep = (int) Math.max(1, (stride + capacity * seconds()) / 2);
      int shallow = (int) (stride + capacity * Time.seconds(base + LEFT * target));
      drainTo = now >= dueAt ? deep : Math.max(2, shallow);
      rounds = 0;
      shortest = Double.POSITIVE_INFINITY;
      startRound(recent, now);
    }
    return Double.NaN;
  }

  /**
   * On a path that is longer than the base, BYEs alone keep the backlog from falling. But any queue
   * has gone once nothing has been admitted for twice its length.
   */
  private boolean isSample(Trip trip) {
    long into = trip.sentAt() - roundAt;
    return drainTo > 0
        && sampled < SAMPLES
        && into >= 0
        && (trip.departure().ahead() < drainTo || into > 2 * loaded);
  }

  private void startRound(double before, long now) {
    roundAt = now;
    loaded = before;
    sampled = 0;
    rounds++;
  }

  private double endRound(double capacity, long target, long now) {
    Arrays.sort(samples, 0, sampled);
    double drained = sampled == 0 ? base : samples[(sampled - 1) / 2];
    // A small server's own service takes so long that two requests' worth is no error either.
    double harmless = HARMLESS * target + 2 * Time.SECOND / capacity;
    boolean unmoved = drained > base + harmless && drained > UNMOVED * loaded;
    // A queue that was out of the backlog's sight is still emptying, and the next round shows that.
    if (unmoved && rounds < MOST_ROUNDS && (rounds == 1 || drained < SETTLED * loaded)) {
      drainTo = deep;
      startRound(drained, now);
      return Double.NaN;
    }
    drainTo = 0;
    fruitless = 0;
    endedAt = now;
    patience = Math.min(ROUTINE, 2 * patience);
    // A base that was raised is checked once more, since nothing else would show it too high.
    dueAt = now + (unmoved ? 2 * PAUSE : ROUTINE) + (long) (SAMPLES * drained);
    bestCapacity = unmoved ? bestCapacity : capacity;
    if (unmoved || drained < base) {
      // The least of all rounds, since another sender's queue rises and falls where a path does
      // not.
      base = unmoved ? Math.max(base, shortest) : drained;
      recent = Math.max(recent, base);
    }
    return unmoved ? bestCapacity : Double.NaN;
  }
}
