package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Time;

/**
 * Whether a media server's {@link SchedulingDelay} is the doing of its calls or of the path.
 *
 * <p>It is the calls' if it came with more of them or gave warning. The limit is then an
 * experiment: if fewer calls do not shorten the delay, it was the path's after all. A delay that
 * comes out of the blue is the path's at once. But a loaded server passes for a jittery path, so
 * once calls are being refused anyway, such a path is put to the same experiment.
 */
final class Blame {
  /** What one tick finds. */
  enum Finding {
    /** There is no delay, or it is being given time to go by itself. */
    NONE,
    /** There is one, and it is taken for the calls'. */
    CALLS,
    /** The path is in doubt, and fewer calls are to show whether it was measured under load. */
    DOUBT,
    /** Fewer calls have not shortened the delay, so the path is being measured afresh. */
    PATH,
    /** The delay came unannounced and went with no fewer calls, so it was a passing stall. */
    STALL
  }

  /** A delay that came out of the blue is given this long to go by itself. */
  private static final long GRACE = Time.SECOND;

  /** What is usual is averaged over so many seconds, ten times as long as a delay takes to show. */
  private static final double USUAL_SECONDS = 3;

  /** A server gave warning if a third of the strain that is allowed showed for a second or so. */
  private static final double WARNING = 0.3 * Time.MILLI;

  /** That is, for this share of the usual time. */
  private static final double WARNED = 0.3;

  /** The count has grown if it is so many standard deviations above the usual. */
  private static final double CHANCE = 1.5;

  /**
   * It has grown in a rush, whose set-up alone may cause a delay, at this factor and so many more.
   */
  private static final double RUSH = 1.25;

  private static final int RUSH_CALLS = 10;

  /** The delay has responded if it changes by this factor, which chance seldom does. */
  private static final double RESPONSE = 1.5;

  /** Less will do in a doubt, where calls are refused anyway and a wrong verdict lasts minutes. */
  private static final double DOUBT_RESPONSE = 1.25;

  /** On real servers, a fall to this share of the calls at least halves any delay. */
  private static final double DECISIVE = 0.6;

  /** A short delay takes less: 1% of the calls for each hundredth of this. */
  private static final double DELAY_OF_ALL = 80.0 * Time.MILLI;

  /** Ringing calls add load as they are answered, so a falling count may hide it for this long. */
  private static final long RINGING = 10 * Time.SECOND;

  /** A doubt waits no longer for round trips, which may be as rare as the calls. */
  private static final long PATIENCE = 20 * Time.SECOND;

  /** A path that was just measured afresh is not doubted for this long, or nothing would settle. */
  private static final long SHORT_REST = 10 * Time.SECOND;

  /** A doubt costs a few seconds' calls, so its outcome stands for forty times that. */
  private static final long LONG_REST = 120 * Time.SECOND;

  private final SchedulingDelay delay;
  private final Average usual = new Average(USUAL_SECONDS);
  private final Average warned = new Average(USUAL_SECONDS);
  private long lateSince;
  private boolean explained;
  private boolean doubting;

  /** Before this the path is not doubted again. */
  private long doubtFrom;

  /** The count at which the server was quiet just before the delay, or 0 if it was not. */
  private double quietCalls;

  /** The count when the delay began. */
  private int lateCalls;

  /** The most calls under a limit since the last experiment. */
  private double mostCalls;

  // The delay and the count when the delay last changed, and since when it should have again.
  private double testedNanos;
  private int testedCalls;
  private long testedSince;
  private boolean wantsFewer;

  Blame(SchedulingDelay delay) {
    this.delay = delay;
  }

  /** The count over the last few seconds. */
  double usualCalls() {
    return usual.rate();
  }

  /** Whether the experiment would gain by a lower count. */
  boolean wantsFewerCalls() {
    return wantsFewer;
  }

  /**
   * Takes in one tick.
   *
   * @param limiting whether there is a limit and it is in use
   * @param queued whether the server's queue is known to be the bottleneck
   */
  Finding update(
      Observation seen, CallMeter meter, double limit, boolean limiting, boolean queued) {
    int calls = seen.calls().count();
    long now = seen.now();
    usual.add(calls * seen.seconds(), seen.seconds());
    warned.add(delay.strainNanos() > WARNING ? seen.seconds() : 0, seen.seconds());
    mostCalls = Math.max(mostCalls, limiting ? Math.min(limit, usual.rate()) : 0);
    // Refusals at a ceiling, or on the server's own word, are no sign of load.
    boolean pressed = meter.isPressed() && (limit < Double.POSITIVE_INFINITY || queued);
    if (seen.calls().media() == Media.SERVER) {
      doubting |= pressed && (limiting || queued) && delay.isDoubtful() && now >= doubtFrom;
      // Slight jitter never shows as a delay, but would wear the limit down without end.
      doubting |= limiting && limit < DECISIVE * mostCalls;
    }
    if (delay.nanos() > SchedulingDelay.HIGH && lateSince == 0) {
      lateSince = now;
      boolean expected = limiting || warned.rate() > WARNED || pressed;
      explained = expected || hasGrown(calls - seen.backlog().size(), meter);
      quietCalls = expected ? 0 : usual.rate();
      lateCalls = calls;
    } else if (lateSince > 0 && !(delay.nanos() > SchedulingDelay.HARMLESS)) {
      boolean brief = Time.seconds(now - lateSince) < USUAL_SECONDS;
      lateSince = 0;
      if (explained && !doubting && brief && wasNoRush() && calls + 1 >= quietCalls) {
        return Finding.STALL;
      }
    }
    if (doubting || (lateSince > 0 && explained)) {
      return experiment(seen);
    }
    testedNanos = Double.NaN;
    if (lateSince > 0 && now - lateSince > GRACE && delay.isAnswered()) {
      delay.excuse(lateSince);
      lateSince = 0;
      doubtFrom = now + SHORT_REST;
    }
    return Finding.NONE;
  }

  /** By more than chance moves the count of calls that come and go. */
  private boolean hasGrown(int calls, CallMeter meter) {
    double turnover =
        meter.meanSeconds() > 0 ? Math.min(1, USUAL_SECONDS / meter.meanSeconds()) : 0;
    return calls > usual.rate() + 1 + CHANCE * Math.sqrt(usual.rate() * turnover);
  }

  private boolean wasNoRush() {
    return quietCalls > 0 && lateCalls < RUSH * quietCalls + RUSH_CALLS;
  }

  private Finding experiment(Observation seen) {
    int calls = seen.calls().count();
    long now = seen.now();
    double nanos = delay.settledNanos() + SchedulingDelay.HARMLESS;
    double decisive = Math.max(DECISIVE, 1 - nanos / DELAY_OF_ALL);
    boolean undecided = calls > Math.max(decisive * testedCalls, doubting ? 0 : quietCalls) + 1;
    // A server that is timed by its calls alone needs those to come to a verdict.
    wantsFewer = undecided || seen.liveness().answersProbes();
    if (!((doubting ? DOUBT_RESPONSE : RESPONSE) * nanos > testedNanos)) {
      testedNanos = nanos;
      testedCalls = calls;
      testedSince = now;
    } else if (nanos > RESPONSE * testedNanos) {
      testedNanos = nanos;
      testedSince = now;
    } else if (undecided) {
      testedCalls = Math.max(testedCalls, calls);
      testedSince = now;
    }
    boolean even = doubting ? delay.isClear() : delay.isSteady();
    long from = testedSince + (delay.hasRisenFloor() ? RINGING : 0);
    boolean measured = delay.isSince(from) || (doubting && now - from > PATIENCE);
    boolean unmoved = measured && delay.isAnswered() && !delay.isFalling();
    if (!even && !unmoved) {
      return doubting ? Finding.DOUBT : Finding.CALLS;
    }
    delay.excuse(even ? now - GRACE : testedSince);
    lateSince = 0;
    mostCalls = 0;
    doubtFrom = now + (doubting ? LONG_REST : SHORT_REST);
    Finding finding = doubting && even ? Finding.NONE : Finding.PATH;
    doubting = false;
    return finding;
  }
}
