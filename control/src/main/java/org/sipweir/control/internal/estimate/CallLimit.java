package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Media;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Time;

/**
 * How many calls a server carries with good audio, learned from its {@link SchedulingDelay}.
 *
 * <p>There is no limit until the delay passes {@link #HIGH}. The count at that moment is the
 * <em>knee</em>, and the limit goes under it, the further the longer the delay becomes, but
 * gradually if the limit was a tested one and audio is holding. While the server is quiet the limit
 * grows as CUBIC's window does: quickly far from the knee and slowly near it, since a call too many
 * stays for minutes. Just under the knee a few probes are late although the median is not, and
 * audio has short gaps. The share of those settles the last few calls.
 *
 * <p>Each cut is an experiment. If fewer calls do not shorten the delay, or if the delay came with
 * no more calls than before and stays level, it is not the server's: the limit is lifted and the
 * delay is put down to the path.
 */
final class CallLimit {
  private static final double HIGH = SchedulingDelay.HIGH;

  /** With this share of its probes late, a server loses about 1% of its audio in short gaps. */
  private static final double LATE = 0.11;

  /** Such gaps are gone at this share of the calls that first showed them, if calls caused them. */
  private static final double LEEWAY = 0.85;

  /** A spell of high delay is over below this. */
  private static final double LOW = 6.0 * Time.MILLI;

  /** The delay that halves the limit. Audio is gone by then, though the count may be near right. */
  private static final double HALVING = 200.0 * Time.MILLI;

  /** The least cut, which is repeated while a delay outlasts it. */
  private static final double CUT = 0.98;

  /** The deepest, so that a stall of the server is made up for within seconds. */
  private static final double DEEPEST_CUT = 0.25;

  /**
   * A tested limit falls by no more than this share a second for each {@link #HIGH} of delay. Real
   * servers stall for a moment every few seconds, and a deep cut for each would idle them. Once
   * audio is breaking, the whole cut is made at once.
   */
  private static final double FALL = 0.04;

  /** Growth per second at the knee, which adds half a percent before the delay can show. */
  private static final double LEAST_GROWTH = 0.01;

  /** The distance from the knee shrinks, and beyond it grows, by a factor of e in this time. */
  private static final double APPROACH_SECONDS = 3;

  /** The delay shows half a second late, in which this growth adds 4%. */
  private static final double MOST_GROWTH = 0.08;

  /**
   * Or this much in the length of a call, by when all its load has shown and any excess is gone.
   */
  private static final double GROWTH_PER_CALL = 0.2;

  /**
   * An excess of calls longer than this lingers, so their limit grows at down to half the speed.
   */
  private static final double SHORT_SECONDS = 5;

  /** The limit grows only while this share of it is in use, so that it stays a tested one. */
  private static final double IN_USE = 0.8;

  /** And while calls are being refused, this share, or they would rush into untested room. */
  private static final double FULLY_IN_USE = 0.93;

  /** A delay that came without more calls is given this long to go by itself. */
  private static final long GRACE = Time.SECOND;

  /** The delay has responded if it changes by this factor, which chance seldom does. */
  private static final double RESPONSE = 1.5;

  /** On real servers, a fall to this share of the calls at least halves the delay. */
  private static final double DECISIVE = 0.6;

  /** A level delay is judged after this long, when the long median has caught up with it. */
  private static final long VERDICT = 3 * Time.SECOND;

  /** The count has grown if it is this much above its average over that time. */
  private static final double GROWN = 1.02;

  /** And it has grown in a rush if it is this much above. */
  private static final double RUSH = 1.25;

  /** The slower probes gave warning if they were up for this share of that time, a second or so. */
  private static final double WARNED = 0.3;

  /** An overload this soon after the path was measured may have spoilt the measurement. */
  private static final long PROBATION = 10 * Time.SECOND;

  /** One spell of high delay. */
  private static final class Spell {
    /** Whether more calls account for it, and whether it came well under the limit. */
    boolean explained;

    boolean surprising;

    /** What the limit is being cut from; 0 while nothing is being done. */
    double cutFrom;

    /** Whether the limit was near enough to that to be about right, and audio is holding. */
    boolean gradual;

    /** The delay and the count when the delay last changed, and since when it should have again. */
    double nanos = Double.NaN;

    int calls;
    long since;

    /** When the delay was last high. */
    long lateAt;
  }

  private final SchedulingDelay delay = new SchedulingDelay();
  private final Average usual = new Average(Time.seconds(VERDICT));
  private final Average warned = new Average(Time.seconds(VERDICT));
  private PauseTest pauseTest = new PauseTest();
  private boolean outlasted;
  private @Nullable Spell spell;
  private @Nullable Spell previous;
  private double limit = Double.POSITIVE_INFINITY;
  private double knee;

  /** The highest limit since the last cut, from which late probes may take the {@link #LEEWAY}. */
  private double peak;

  private double growth;
  private int overshoot;
  private long reachedAt;
  private long quietAt;
  private long excusedAt;
  private double excusedCalls = Double.POSITIVE_INFINITY;
  private long probationEnd;

  /** The highest knee of a run of shallow cuts that have never made the server truly quiet. */
  private double firstKnee;

  /** Infinite if there is none. */
  double limit() {
    return limit;
  }

  /** How the server is to be timed next; one that is not {@code up} is put to no test. */
  Estimate.Timing timing(Observation seen, boolean up) {
    Media media = media(seen);
    boolean pausing = up && media == Media.ELSEWHERE && pauseTest.isPausing();
    return new Estimate.Timing(
        media,
        Time.seconds(delay.pathNanos()),
        pauseTest.isLate(),
        pausing,
        seen.liveness().answersProbes());
  }

  /** The share by which the limit is growing in a second. */
  double growth() {
    return growth;
  }

  /** Whether audio is at risk right now, so that no call should be added whatever the count. */
  boolean isPaused() {
    return spell != null && spell.cutFrom > 0 && delay.nanos() > 2 * HIGH && delay.isFresh();
  }

  /** The count, while it is above the limit because of a cut. */
  int overshoot() {
    return overshoot;
  }

  /** The scheduling delay; NaN if it is unknown. */
  double delaySeconds() {
    return Time.seconds(delay.nanos());
  }

  /** Takes in one tick. */
  void update(Observation seen, Estimate.SetUp setUp, CallMeter meter) {
    int calls = seen.calls().count();
    Media media = media(seen);
    long now = seen.now();
    delay.update(seen, media, setUp.inTransit());
    outlasted |= media == Media.ELSEWHERE && pauseTest.update(seen, delay, setUp.bottleneck());
    usual.add(calls * seen.seconds(), seen.seconds());
    warned.add(delay.upperNanos() > HIGH / 5 ? seen.seconds() : 0, seen.seconds());
    overshoot = Math.min(overshoot, calls);
    reachedAt = overshoot > limit ? now : reachedAt;
    probationEnd = Double.isNaN(delay.nanos()) && excusedAt == 0 ? now + PROBATION : probationEnd;
    // A queue of requests that the limit did nothing to prevent puts any excuse in doubt too.
    boolean failed = setUp.bottleneck() && calls < IN_USE * limit && now - excusedAt > PROBATION;
    boolean early =
        now < probationEnd && (setUp.bottleneck() || meter.isPressed() || delay.isSwamped());
    if (seen.calls().media() == Media.SERVER && (failed || early) && delay.doubt(LOW)) {
      probationEnd = 0;
    }
    growth = 0;
    if (media != Media.SERVER) {
      lift();
    } else if (delay.nanos() > HIGH) {
      onLate(spell == null ? begin(calls, now) : spell, calls, seen.seconds(), now);
    } else if (delay.nanos() <= HIGH) {
      boolean quiet = delay.nanos() < LOW;
      if (quiet) {
        onQuiet(calls, now);
      }
      if (delay.lateShare() > LATE && limit > LEEWAY * peak) {
        ease(calls, seen.seconds());
      } else if (quiet && calls + 1 >= (meter.isPressed() ? FULLY_IN_USE : IN_USE) * limit) {
        grow(meter.meanSeconds(), seen.seconds());
      }
    }
  }

  /** What the server is taken for: one whose delay has outlasted a pause carries audio. */
  private Media media(Observation seen) {
    Media claimed = seen.calls().media();
    return claimed == Media.ELSEWHERE && outlasted ? Media.SERVER : claimed;
  }

  private void onQuiet(int calls, long now) {
    if (spell != null && spell.cutFrom > 0 && calls > limit + 1) {
      limit = calls;
      if (spell.surprising && calls + 1 >= CUT * spell.cutFrom) {
        // The delay went though the calls did not, so the knee is somewhere further on.
        knee = 2.0 * calls;
      }
    }
    firstKnee = delay.isJitterFree() ? 0 : firstKnee;
    spell = null;
    quietAt = now;
  }

  private void ease(int calls, double seconds) {
    if (calls <= limit + 1 && calls + 1 >= IN_USE * limit) {
      knee = Math.min(knee, limit);
      limit *= 1 - seconds * 2 * LEAST_GROWTH * Math.min(2, delay.lateShare() / LATE - 1);
    }
  }

  private void grow(double meanSeconds, double seconds) {
    double length = meanSeconds > 0 ? meanSeconds : Double.POSITIVE_INFINITY;
    double most = Math.max(MOST_GROWTH, Math.min(GROWTH_PER_CALL, GROWTH_PER_CALL / length));
    double wanted = LEAST_GROWTH + Math.abs(knee / limit - 1) / APPROACH_SECONDS;
    double caution = Math.max(0.5, Math.min(1, SHORT_SECONDS / length));
    // The slower probes rise before the median does, and so slow the approach.
    double warning =
        limit > LEEWAY * peak ? delay.lateShare() / LATE : delay.upperNanos() / (3 * HIGH);
    growth = caution * Math.min(most, wanted) * Math.max(0, 1 - warning);
    limit += limit * growth * seconds;
    peak = Math.max(peak, limit);
  }

  private Spell begin(int calls, long now) {
    // Jitter dips now and then, and its own limit must not explain what follows the dip.
    if (previous != null && !previous.explained && now - previous.lateAt < GRACE) {
      spell = previous;
      return previous;
    }
    var begun = new Spell();
    begun.surprising = calls + 1 < IN_USE * limit;
    boolean misjudged = calls > GROWN * excusedCalls + 1;
    if (misjudged) {
      excusedCalls = Double.POSITIVE_INFINITY;
      delay.doubt(LOW);
    }
    // As a server fills, its slower probes rise first. A change of path comes out of the blue.
    begun.explained =
        misjudged
            || !begun.surprising
            || calls > GROWN * usual.rate() + 1
            || warned.rate() > WARNED;
    firstKnee = Math.max(firstKnee, calls);
    spell = begun;
    previous = begun;
    return begun;
  }

  private void onLate(Spell late, int calls, double seconds, long now) {
    late.lateAt = now;
    if (isThePaths(late, calls, now)) {
      delay.excuse();
      outlasted = false;
      pauseTest = new PauseTest();
      excusedAt = now;
      // An excuse that fewer calls have not put to the test may yet be wrong.
      excusedCalls = late.explained ? Double.POSITIVE_INFINITY : calls;
      probationEnd = 0;
      lift();
      return;
    }
    if (late.cutFrom == 0) {
      if (!late.explained && now - quietAt < GRACE) {
        return;
      }
      // In a first rush of calls it is their set-up that shows, and the knee may be anywhere.
      boolean rush = limit == Double.POSITIVE_INFINITY && calls > RUSH * usual.rate();
      // While calls are ending it is their teardown that shows, and the knee is where they were.
      knee = rush ? 2.0 * calls : Math.max(calls, usual.rate());
      peak = calls;
      late.cutFrom = Math.min(Math.max(limit, calls), Math.max(calls + 1, usual.rate()));
      late.gradual = limit < Double.POSITIVE_INFINITY && IN_USE * IN_USE * limit < late.cutFrom;
    } else if (delay.isSince(reachedAt) && calls + 1 >= FULLY_IN_USE * limit) {
      // Only at the limit: far under it, the delay is that of the calls that are ending.
      late.cutFrom = Math.min(late.cutFrom, Math.max(1, calls));
    }
    double share = Math.max(DEEPEST_CUT, CUT / (1 + (delay.nanos() - HIGH) / HALVING));
    if (share * late.cutFrom < limit) {
      late.gradual &= !isPaused();
      double slowest = late.gradual ? limit * (1 - seconds * FALL * delay.nanos() / HIGH) : 0;
      limit = Math.max(Math.max(1, slowest), share * late.cutFrom);
      overshoot = calls;
      reachedAt = now;
    }
  }

  /** The verdict of the experiment: whether the delay has failed to respond to the calls. */
  private boolean isThePaths(Spell late, int calls, long now) {
    double nanos = delay.settledNanos();
    // What came out of the blue must fall further to be believed, or jitter would never be judged.
    double fall = late.explained ? RESPONSE : RESPONSE * RESPONSE;
    if (!(nanos < RESPONSE * late.nanos && fall * nanos > late.nanos)) {
      late.nanos = nanos;
      late.calls = calls;
      late.since = now;
    } else if (late.explained && calls > DECISIVE * late.calls + 1) {
      late.since = now;
    }
    firstKnee = delay.nanos() > 3 * HIGH ? 0 : firstKnee;
    return delay.isSteady(late.explained)
        || (now - late.since > VERDICT && delay.isAnswered())
        || limit < firstKnee / 2;
  }

  private void lift() {
    limit = Double.POSITIVE_INFINITY;
    firstKnee = 0;
    overshoot = 0;
    spell = null;
    previous = null;
  }
}
