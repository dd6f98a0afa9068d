package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.estimate.Experiment.Cause;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Time;

/**
 * Whether a media server's {@link SchedulingDelay} is the doing of its calls or of the path.
 *
 * <p>A delay that comes out of the blue is the path's. One that was to be expected, or came with
 * more calls, sets a limit, which stands unless an {@link Experiment} clears the calls. A loaded
 * server passes for a jittery path, so such a path is put to the same experiment, but only while
 * calls are being refused anyway.
 */
final class Blame {
  /** A delay is given this long to go by itself, as a stall or a burst of calls does. */
  private static final long GRACE = Time.SECOND;

  /** What is usual is averaged over so many seconds, ten times as long as a delay takes to show. */
  private static final double USUAL_SECONDS = 3;

  /** A server gave warning if it did so for this share of the usual time. */
  private static final double WARNED = 0.3;

  /** The count has grown if it is so many standard deviations above the usual. */
  private static final double CHANCE = 1.5;

  /** In a rush it grows by this factor and so many more. */
  private static final double RUSH = 1.25;

  private static final int RUSH_CALLS = 10;

  /** Calls add load as they are answered, which may be so many seconds after they are counted. */
  private static final double RINGING_SECONDS = 10;

  /** A knee that has fallen to this share may have been worn down by the path's outliers. */
  private static final double WORN = 0.6;

  /** A doubt costs a few seconds' calls, so its outcome stands for forty times that. */
  private static final double LEAST_REST_SECONDS = 120;

  /** Long calls take a part of their length to make room, so it also stands for so many of them. */
  private static final double REST_CALLS = 10;

  private final SchedulingDelay delay;
  private final MediaProof proof;
  private final Average usual = new Average(USUAL_SECONDS);
  private final Average warned = new Average(USUAL_SECONDS);
  private @Nullable Experiment experiment;
  private long doubtFrom;

  /** When there last was neither delay nor experiment, and the usual count then. */
  private long quietAt;

  private double quietCalls;

  /** The usual count when a delay was last excused without an experiment. */
  private double excusedCalls;

  /** The most calls under a limit since the last verdict. */
  private double mostCalls;

  Blame(SchedulingDelay delay, MediaProof proof) {
    this.delay = delay;
    this.proof = proof;
  }

  /** The calls that a doubt allows; infinite if there is none. */
  double allowedCalls() {
    return experiment != null && experiment.cause == Cause.DOUBT
        ? experiment.goal()
        : Double.POSITIVE_INFINITY;
  }

  /** Whether a verdict is waiting for round trips. */
  boolean isHurried(Observation seen) {
    return experiment != null
        && seen.now() - quietAt > GRACE
        && experiment.isTelling(seen.calls().count());
  }

  /** Whether fewer calls would only put off a verdict, as they are all that times the server. */
  boolean isStarved(Observation seen) {
    return experiment != null
        && !seen.liveness().answersProbes()
        && experiment.isDeepEnough(seen.calls().count());
  }

  /** Whether the count is growing so fast that the set-ups alone may cause a delay. */
  boolean isRush(Observation seen) {
    return setUp(seen) > RUSH * usual.rate() + RUSH_CALLS;
  }

  /** Ends any experiment, with no verdict. */
  void dismiss() {
    experiment = null;
  }

  /**
   * Takes in one tick, and returns the knee as it should now be. Experiments run with or without
   * proof, but set no knee until there is some.
   *
   * @param limiting whether there is a limit and it is in use
   * @param queued whether the server's queue is known to be the bottleneck
   */
  double review(Observation seen, CallMeter meter, double knee, boolean limiting, boolean queued) {
    boolean proven = proof.holds();
    usual.add(seen.calls().count() * seen.seconds(), seen.seconds());
    mostCalls = Math.max(mostCalls, limiting ? Math.min(knee, usual.rate()) : 0);
    if (experiment != null || !delay.isLate()) {
      warned.add(delay.isWarning() ? seen.seconds() : 0, seen.seconds());
    }
    if (experiment != null) {
      boolean due = proven && knee == Double.POSITIVE_INFINITY && delay.isLate();
      return due ? here(seen, knee) : judge(experiment, seen, meter, knee);
    }
    if (queued || (isRush(seen) && delay.isSwamped())) {
      delay.onFlood();
    }
    // Refusals at a ceiling, or on the server's own word, are no sign of load.
    boolean pressed = meter.isPressed() && (knee < Double.POSITIVE_INFINITY || queued);
    // Well under a known knee, only lost audio says that the knee has moved.
    boolean heeded = knee == Double.POSITIVE_INFINITY || limiting || pressed || delay.isStrained();
    experiment =
        delay.isLate() && heeded
            ? suspect(seen, meter, knee, limiting || pressed)
            : doubt(seen, meter, knee, proven && pressed && (limiting || queued));
    if (experiment == null) {
      return knee;
    }
    delay.restartBatch(seen.now());
    return !proven || (limiting && knee < Double.POSITIVE_INFINITY) ? knee : here(seen, knee);
  }

  /** While calls are ending it is their teardown that shows, and the knee is where they were. */
  private double here(Observation seen, double knee) {
    return Math.min(knee, Math.max(seen.calls().count() + 1, usual.rate()));
  }

  /** The experiment that a delay calls for, unless it came out of the blue. */
  private @Nullable Experiment suspect(
      Observation seen, CallMeter meter, double knee, boolean full) {
    // A path that grows twice, and with the count, is no coincidence.
    boolean again = delay.isExcused() && hasGrown(seen, excusedCalls, 1);
    if (full || again || warned.rate() > WARNED || isRush(seen)) {
      return new Experiment(Cause.LOAD, knee, 0);
    }
    if (hasGrown(seen, usual.rate(), Math.min(1, USUAL_SECONDS * meter.turnover()))) {
      int calls = seen.calls().count();
      double answered = calls - (calls - usual.rate()) * RINGING_SECONDS / USUAL_SECONDS;
      return new Experiment(Cause.SURPRISE, knee, answered);
    }
    if (seen.now() - quietAt > GRACE && delay.isAnswered()) {
      excusedCalls = usual.rate();
      delay.excuse(null, seen.now());
    }
    return null;
  }

  /** The experiment that the path calls for while there is no delay, if any. */
  private @Nullable Experiment doubt(Observation seen, CallMeter meter, double knee, boolean full) {
    quietAt = seen.now();
    quietCalls = usual.rate();
    if (!full || !isOversubscribed(meter)) {
      return null;
    }
    if (knee < WORN * mostCalls) {
      return new Experiment(Cause.DOUBT, mostCalls, 0);
    }
    boolean due = delay.isDoubtful() && seen.now() >= doubtFrom;
    return due ? new Experiment(Cause.DOUBT, knee, 0) : null;
  }

  private double judge(Experiment running, Observation seen, CallMeter meter, double knee) {
    int calls = seen.calls().count();
    long now = seen.now();
    if (running.cause == Cause.DOUBT ? !isOversubscribed(meter) : !delay.isLate()) {
      dismiss();
      // A delay that goes as it came, with no fewer calls, was a passing stall.
      boolean brief = Time.seconds(now - quietAt) < USUAL_SECONDS;
      boolean stall = running.cause == Cause.SURPRISE && brief && calls + 1 >= quietCalls;
      return stall ? running.knee() : knee;
    }
    Level batch = delay.isAnswered() ? delay.completed() : null;
    boolean cleared = running.clears(calls, batch);
    // A path that was sure, and is found as it was, needs no second batch to confirm it.
    if (batch == null || !(cleared || (delay.isPath(batch) && !delay.isDoubtful()))) {
      return knee;
    }
    // If the path is what it was taken to be, nothing has been learned of the knee.
    double verdict = delay.isPath(batch) ? knee : running.knee();
    dismiss();
    delay.excuse(batch, now);
    mostCalls = 0;
    if (running.cause == Cause.DOUBT) {
      double rest = Math.max(LEAST_REST_SECONDS, REST_CALLS / meter.turnover());
      doubtFrom = now + (long) (rest * Time.SECOND);
    }
    return verdict;
  }

  /** Whether more is offered than was up, without which a doubt would refuse calls that fit. */
  private boolean isOversubscribed(CallMeter meter) {
    return meter.estimate().offeredErlangs() > quietCalls;
  }

  /** By more than chance moves a count, of which this share has since been replaced. */
  private static boolean hasGrown(Observation seen, double from, double replaced) {
    return setUp(seen) > from + 1 + CHANCE * Math.sqrt(from * replaced);
  }

  /** The calls less those that the delay itself is holding up. */
  private static int setUp(Observation seen) {
    return seen.calls().count() - seen.backlog().size();
  }
}
