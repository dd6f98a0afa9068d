package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.estimate.Experiment.Cause;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * Whether a media server's {@link SchedulingDelay} is the doing of its calls or of the path.
 *
 * <p>{@link ProbePairs Pairs of probes} say so directly, if the server takes them. Failing that, a
 * delay sets a limit only under more calls than the server has carried calmly, and the limit stands
 * unless an {@link Experiment} clears them. Any other delay is waited out. A loaded server passes
 * for a jittery path, so such a path is put to the same experiment, but only while calls are being
 * refused anyway.
 */
final class Blame {
  /** Probes are not hurried for a delay that goes within this time, as a stall does. */
  private static final long GRACE = Time.SECOND;

  /**
   * A delay in the server is waited out for this long: a virtual machine's slow spells are over.
   */
  private static final long SLOW_SPELL = 5 * Time.SECOND;

  /** A delay that is waited out for longer than congestion lasts has become part of the path. */
  private static final long PATIENCE = 30 * Time.SECOND;

  /** A knee that has fallen to this share may have been worn down by the path's outliers. */
  private static final double WORN = 0.6;

  /** A doubt costs a few seconds' calls, so its outcome stands for forty times that. */
  private static final double LEAST_REST_SECONDS = 120;

  /** Long calls take a part of their length to make room, so it also stands for so many of them. */
  private static final double REST_CALLS = 10;

  private final SchedulingDelay delay;
  private final PathDelay path;
  private final ProbePairs pairs;
  private final MediaProof proof;
  private final Growth growth;
  private @Nullable Experiment experiment;
  private long doubtFrom;

  /** Since when a delay has been waited out; 0 if none is. */
  private long waitingSince;

  /** When there last was neither delay nor experiment, and the usual count then. */
  private long quietAt;

  private double quietCalls;

  /** When there last was a verdict, or a calm that was more than a gap between two waits. */
  private long calmAt;

  /** When the count last was one that the server had carried calmly. */
  private long carriedAt;

  /** The most calls under a limit since the last verdict. */
  private double mostCalls;

  Blame(SchedulingDelay delay, MediaProof proof, Growth growth) {
    this.delay = delay;
    this.proof = proof;
    this.growth = growth;
    path = delay.path();
    pairs = delay.pairs();
  }

  /** The calls that a doubt allows; infinite if there is none. */
  double allowedCalls() {
    return experiment != null && experiment.cause == Cause.DOUBT
        ? experiment.goal()
        : Double.POSITIVE_INFINITY;
  }

  /** Whether a verdict is waiting for round trips. A server that is short of CPU is spared them. */
  boolean isHurried(Observation seen) {
    return experiment != null
        && seen.now() - quietAt > GRACE
        && !pairs.suspectServer()
        && experiment.isTelling(seen.calls().count());
  }

  /** Whether fewer calls would only put off a verdict, as they are all that times the server. */
  boolean isStarved(Observation seen) {
    return experiment != null
        && !seen.liveness().answersProbes()
        && experiment.isDeepEnough(seen.calls().count());
  }

  /** Ends any experiment, with no verdict. */
  void dismiss(long now) {
    experiment = null;
    quietAt = now;
    waitingSince = 0;
  }

  /**
   * Takes in one tick, and returns the knee as it should now be. Experiments run with or without
   * proof, but set no knee until there is some.
   *
   * @param limiting whether there is a limit and it is in use
   * @param queued whether the server's queue is known to be the bottleneck
   */
  double review(Observation seen, CallMeter meter, double knee, boolean limiting, boolean queued) {
    calmAt = delay.calmNanos() > GRACE ? seen.now() : calmAt;
    carriedAt = growth.isCarried() ? seen.now() : carriedAt;
    mostCalls = Math.max(mostCalls, limiting ? Math.min(knee, growth.usual()) : 0);
    if (pairs.blamePath() && (experiment == null || experiment.cause == Cause.LOAD)) {
      double before = experiment == null || experiment.isUpheld() ? knee : experiment.knee();
      experiment = null;
      waitOut(seen);
      return before;
    }
    if (experiment == null) {
      return begin(seen, meter, knee, limiting, queued);
    }
    experiment.hear(pairs);
    boolean due = proof.holds() && knee == Double.POSITIVE_INFINITY && delay.isLate();
    return due ? here(seen, knee) : judge(experiment, seen, meter, knee);
  }

  /** Begins an experiment if one is called for, and returns the knee. */
  private double begin(
      Observation seen, CallMeter meter, double knee, boolean limiting, boolean queued) {
    if (isPathLoaded(queued)) {
      path.guess();
    }
    // Refusals at a ceiling, or on the server's own word, are no sign of load.
    boolean known = knee < Double.POSITIVE_INFINITY;
    boolean pressed = meter.isPressed() && (known || queued);
    // Well under a known knee, only lost audio says that the knee has moved.
    boolean heeded = !known || limiting || pressed || delay.isStrained();
    experiment =
        delay.isLate() && heeded
            ? suspect(seen, knee, limiting || (pressed && known))
            : doubt(seen, meter, knee, proof.holds() && pressed && (limiting || !known));
    if (experiment == null) {
      return knee;
    }
    waitingSince = 0;
    path.restartBatch(seen.now());
    return !proof.holds() || (limiting && known) ? knee : here(seen, knee);
  }

  /** Whether the server's own waits are about to pass for the path's jitter, or already do. */
  private boolean isPathLoaded(boolean queued) {
    boolean flooded = queued || (growth.isRush() && delay.isSwamped());
    boolean masked = pairs.refutePath() && delay.calmNanos() > GRACE;
    return (flooded && path.isMeasuring() && path.isKnown()) || masked;
  }

  /** While calls are ending it is their teardown that shows, and the knee is where they were. */
  private double here(Observation seen, double knee) {
    return Math.min(knee, Math.max(seen.calls().count() + 1, growth.usual()));
  }

  /** The experiment that a delay calls for, unless it is to be waited out. */
  private @Nullable Experiment suspect(Observation seen, double knee, boolean full) {
    long now = seen.now();
    // Load that rises slowly is past the knee long before it is clearly more.
    boolean creeping = now - Math.max(calmAt, carriedAt) > PATIENCE;
    boolean slowed = pairs.blameServer() && (now - quietAt > SLOW_SPELL || now - calmAt > PATIENCE);
    boolean filled = pairs.suspectServer() && growth.isBuildingUp();
    if (full || growth.isUntried() || growth.isRush() || creeping || slowed || filled) {
      return new Experiment(Cause.LOAD, knee);
    }
    waitOut(seen);
    return null;
  }

  /** A delay that lasts, or is as steady as only a path is, becomes part of the path. */
  private void waitOut(Observation seen) {
    Level batch = delay.completed();
    boolean lasting = seen.now() - waitingSince > PATIENCE && delay.isAnswered();
    if (waitingSince == 0) {
      waitingSince = seen.now();
      path.restartBatch(seen.now()); // one that spans the change would never be steady
    } else if (lasting || (batch != null && batch.isEven())) {
      delay.excuse(null, seen.now());
    }
  }

  /** The experiment that the path calls for while there is no delay, if any. */
  private @Nullable Experiment doubt(Observation seen, CallMeter meter, double knee, boolean full) {
    dismiss(seen.now());
    quietCalls = growth.usual();
    if (!full || !isOversubscribed(meter)) {
      return null;
    }
    if (knee < WORN * mostCalls) {
      return new Experiment(Cause.DOUBT, mostCalls);
    }
    boolean due = path.isDoubtful() && seen.now() >= doubtFrom;
    return due ? new Experiment(Cause.DOUBT, knee) : null;
  }

  private double judge(Experiment running, Observation seen, CallMeter meter, double knee) {
    int calls = seen.calls().count();
    long now = seen.now();
    if (running.cause == Cause.DOUBT ? !isOversubscribed(meter) : !delay.isLate()) {
      dismiss(now);
      return wasStall(running) ? running.knee() : knee;
    }
    Level batch = delay.isAnswered() ? delay.completed() : null;
    boolean cleared = running.clears(calls, batch);
    // A path that was sure, and is found as it was, needs no second batch to confirm it.
    if (batch == null || !(cleared || (path.isLike(batch) && !path.isDoubtful()))) {
      return knee;
    }
    // Only a path that was taken to be too short can have passed for the calls' delay.
    double verdict = path.isShortOf(batch) ? running.knee() : knee;
    dismiss(now);
    delay.excuse(batch, now);
    calmAt = now;
    mostCalls = 0;
    if (running.cause == Cause.DOUBT) {
      double rest = Math.max(LEAST_REST_SECONDS, REST_CALLS / meter.turnover());
      doubtFrom = now + (long) (rest * Time.SECOND);
    }
    return verdict;
  }

  /** Whether a delay has come and gone with no wait for the CPU, which pairs would have shown. */
  private boolean wasStall(Experiment ended) {
    boolean wouldShow = pairs.areAnswered() && !path.isDoubtful();
    return ended.cause == Cause.LOAD && wouldShow && !ended.isSuspected();
  }

  /** Whether more is offered than was up, without which a doubt would refuse calls that fit. */
  private boolean isOversubscribed(CallMeter meter) {
    return meter.estimate().offeredErlangs() > quietCalls;
  }
}
