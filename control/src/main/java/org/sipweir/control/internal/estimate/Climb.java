package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * Evidence of a queue in the round trips of one {@link Witness}.
 *
 * <p>A server that is sent more than it completes answers each request a little later than the one
 * before. Nothing else does that: a longer path or a slow far end is a leap or two, a pause is a
 * leap and then a fall, and jitter and ringing go up and down. So a climb is a run of ever longer
 * round trips that has no large leap and never falls halfway back. Chance makes a run of k records
 * about once in k! tries.
 *
 * <p>The server was busy from the foot of a climb to its top, so the climb also shows its capacity.
 */
final class Climb {
  /** Enough for a response that no far end can delay; a small server gives few a second. */
  private static final int FEW_STEPS = 4;

  /** Enough to rule out chance, even against the word of other witnesses. */
  private static final int MANY_STEPS = 10;

  /** A step is longer than the timing noise of a host, and than this share of the round trip. */
  private static final long LEAST_STEP = Time.MILLI;

  private static final double LEAST_STEP_SHARE = 0.005;

  /** A delay that has not risen for this long has found its level. */
  private static final long PLATEAU = 3 * Time.SECOND;

  /** A climb in callees' answers shows up to this long after the queue that caused it. */
  private static final long LONGEST_RINGING = 20 * Time.SECOND;

  /** The history need be no finer than a quarter of the least rise that matters by default. */
  private static final long SPACING = 25 * Time.MILLI;

  private final TripLog history = new TripLog((int) (LONGEST_RINGING / SPACING));

  private Trip foot;
  private Trip top;
  private long least;

  /** The longest step, and the next longest. */
  private long leap;

  private long secondLeap;
  private int steps;

  Climb(Trip first) {
    foot = first;
    top = first;
    least = first.nanos();
  }

  /** Takes in a trip, and returns whether it is a new top. */
  boolean add(Trip trip) {
    if (!trip.leading()) {
      return false;
    }
    if (history.size() == 0 || trip.sentAt() - history.sentAt(0) > SPACING) {
      history.add(trip.sentAt(), trip.nanos());
    }
    least = Math.min(least, trip.nanos());
    if (2 * trip.nanos() < foot.nanos() + top.nanos() || isOver(trip.answeredAt())) {
      foot = trip;
      top = trip;
      leap = 0;
      secondLeap = 0;
      steps = 0;
    }
    long step = trip.nanos() - top.nanos();
    if (step <= LEAST_STEP + LEAST_STEP_SHARE * top.nanos()) {
      return false;
    }
    top = trip;
    secondLeap = Math.max(secondLeap, Math.min(leap, step));
    leap = Math.max(leap, step);
    steps++;
    return true;
  }

  /**
   * Whether the delay has climbed by {@code nanos} in a way that is likely a queue. Of few steps
   * the longest two do not count: a path that grows both ways makes those, and its jitter the rest.
   */
  boolean isLikely(long nanos) {
    return isCertain(nanos)
        || (top.witness().isLocal() && shows(nanos + leap + secondLeap, FEW_STEPS));
  }

  /** Whether it has climbed by {@code nanos} in a way that only a queue explains. */
  boolean isCertain(long nanos) {
    return shows(nanos, MANY_STEPS);
  }

  boolean isOver(long now) {
    return now - top.answeredAt() > PLATEAU + top.nanos();
  }

  /** Whether requests sent while another's climb was over halfway up met little of its delay. */
  boolean bypasses(Climb other) {
    long halfway = other.top.sentAt();
    TripLog theirs = other.history;
    int recent = theirs.countSince(halfway - LONGEST_RINGING);
    for (int age = 0;
        age < recent && theirs.nanos(age) >= other.foot.nanos() + other.rise() / 2;
        age++) {
      halfway = Math.min(halfway, theirs.sentAt(age));
    }
    long longest = -1;
    for (int age = history.countSince(halfway) - 1;
        age >= 0 && history.sentAt(age) <= other.top.sentAt();
        age--) {
      longest = Math.max(longest, history.nanos(age));
    }
    return longest >= 0 && longest - Math.min(least, other.least) < other.rise() / 3;
  }

  /** The requests that the server got through during the climb. */
  long completed() {
    return top.departure().position() - foot.departure().position();
  }

  /** The time that it took over them. */
  double seconds() {
    return Time.seconds(top.answeredAt() - foot.answeredAt());
  }

  /** The round trip at which the climb began. */
  long footNanos() {
    return foot.nanos();
  }

  /** The shortest round trip that this witness has ever had. */
  long leastNanos() {
    return least;
  }

  private long rise() {
    return top.nanos() - foot.nanos();
  }

  /** No one step may make up more than 2.5 even shares of the rise. */
  private boolean shows(long nanos, int leastSteps) {
    return steps >= leastSteps
        && rise() >= nanos
        && leap <= 2.5 * rise() / leastSteps
        && completed() > 0
        && seconds() > 0;
  }
}
