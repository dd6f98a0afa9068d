package org.sipweir.control.internal.decide;

import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;
import org.sipweir.control.internal.observe.Backlog;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * Says when to send a server an OPTIONS. There are three reasons: to see whether it is alive, to
 * see how far it has got when its other answers do not show that, and to time its scheduling delay.
 */
public final class ProbeSchedule {
  /** What to send. */
  public enum Due {
    NONE,
    PROBE,
    /** A shallow probe too, to see where a wait arises. */
    PAIR
  }

  /** A server that may be dead is asked this often, so that it is back in use within a moment. */
  private static final long SUSPECT_INTERVAL = 250 * Time.MILLI;

  /**
   * An idle server in a pool is asked this often, so that it is out before a call finds it dead.
   */
  private static final long IDLE_INTERVAL = 700 * Time.MILLI;

  /** One that has never answered a probe is asked this seldom, in case it starts to. */
  private static final long IGNORED_INTERVAL = 5 * Time.SECOND;

  /** The pace of timing: at 0.4 to 0.6 ms each, it takes under 1% of a media server's core. */
  private static final long TIMING_INTERVAL = 50 * Time.MILLI;

  /** The delay changes only with the work. A call earns about a window of probes, the rest one. */
  private static final int PROBES_PER_CALL = 9;

  private static final int MOST_EARNED = 4 * PROBES_PER_CALL;

  /** A server with calls up is timed this often in any case, as other work may slow it. */
  private static final long ROUTINE_INTERVAL = 500 * Time.MILLI;

  /** A probe is a useful witness if it shows this many requests to have been worked off. */
  private static final int LEAST_STRIDE = 4;

  /** Answers that trail by fewer requests hide no queue that would be evidence. */
  private static final int FAR_BEHIND = 16;

  /** While a probe is not useful, one is tried this many times less often. */
  private static final int SPARING = 16;

  /** No faster than this, however large the server: it is a quarter of the default delay target. */
  private static final long WITNESS_INTERVAL = 50 * Time.MILLI;

  /** Where probes may be costly, so many requests or round trips come between two: 6% at most. */
  private static final int BETWEEN = 16;

  /** A path that seems longer, or is not known, may be the queue that the probes have made. */
  private static final long LONGEST_PATH = 500 * Time.MILLI;

  /** While some are overdue, no more than this many go in the time that an answer takes. */
  private static final int PROBES_PER_TRIP = 4;

  private long probedAt;
  private long movedAt;
  private long sentThen;
  private boolean answered;
  private long ignoredInterval = SUSPECT_INTERVAL;
  private int earned;
  private int inBurst;
  private long tryingAt;

  /**
   * Takes in one tick, and says what to send now.
   *
   * @param suspect whether the server may be dead
   * @param pooled whether there is another server to use instead
   */
  public Due due(
      Observation seen, Estimate estimate, Limits limits, boolean suspect, boolean pooled) {
    note(seen);
    long waited = seen.now() - probedAt;
    boolean answers = seen.liveness().answersProbes();
    boolean mayTime =
        !isCostly(seen, estimate, waited)
            && (waited >= ROUTINE_INTERVAL || !isPilingUp(seen, estimate.room().timing()));
    boolean bursts = answers && needsBurst(seen, estimate.room().timing()) && mayTime;
    boolean due =
        bursts
            || (suspect && waited >= SUSPECT_INTERVAL)
            || (answers
                ? (pooled && isIdle(seen, waited))
                    || needsWitness(seen, estimate, limits, waited)
                    || (mayTime && needsTiming(seen, estimate, waited))
                : needsFirstAnswer(seen, pooled, waited));
    if (!due || isQueuing(seen, estimate, waited)) {
      return Due.NONE;
    }
    boolean paired = estimate.room().timing().paired() || (!answered && seen.calls().known());
    probedAt = seen.now();
    answered = false;
    sentThen = seen.backlog().sent();
    earned = Math.max(0, earned - 1);
    inBurst += bursts ? 1 : 0;
    ignoredInterval = Math.min(IGNORED_INTERVAL, 2 * ignoredInterval);
    return answers && paired ? Due.PAIR : Due.PROBE;
  }

  private void note(Observation seen) {
    long calls = seen.offeredCalls() + seen.calls().begun() + (long) seen.calls().ended().calls();
    long others = seen.admitted() - seen.admittedCalls();
    earned = (int) Math.min(MOST_EARNED, earned + PROBES_PER_CALL * calls + others);
    movedAt = seen.backlog().completed() > 0 || seen.backlog().size() == 0 ? seen.now() : movedAt;
    for (Trip trip : seen.backlog().trips()) {
      tryingAt = trip.witness() == Witness.TRYING ? seen.now() : tryingAt;
      answered |= trip.witness() == Witness.PROBE && trip.sentAt() >= probedAt;
    }
  }

  /** A slow server may be sent probes faster than it answers them, and be late for that alone. */
  private static boolean isPilingUp(Observation seen, Estimate.Timing timing) {
    long since = seen.backlog().probesOverdueSince();
    long age = seen.now() - since;
    return since > 0 && (age > LONGEST_PATH || Time.seconds(age) > timing.pathSeconds());
  }

  /** Behind a queue of seconds, more probes would find the same, and take the place of BYEs. */
  private static boolean isQueuing(Observation seen, Estimate estimate, long waited) {
    long since = seen.backlog().probesOverdueSince();
    double trip = Math.min(Time.seconds(seen.now() - since), estimate.setUp().recentSeconds());
    // A port that has been closed since has lost its queue.
    return since > seen.liveness().unreachableAt() && Time.seconds(waited) * PROBES_PER_TRIP < trip;
  }

  /**
   * At a small server, timing would otherwise take much of what its queue gets through. A known
   * media server that gets through so little is starved, and must be watched all the same.
   */
  private static boolean isCostly(Observation seen, Estimate estimate, long waited) {
    return estimate.setUp().bottleneck()
        && !(seen.calls().known() && waited >= ROUTINE_INTERVAL)
        && Time.seconds(waited) * estimate.setUp().capacity() < LEAST_STRIDE;
  }

  private boolean needsFirstAnswer(Observation seen, boolean pooled, long waited) {
    boolean stranger = pooled && seen.liveness().heardAt() == 0;
    boolean inUse = pooled || seen.backlog().sent() > sentThen;
    return probedAt == 0 || (inUse && waited >= (stranger ? IDLE_INTERVAL : ignoredInterval));
  }

  private static boolean isIdle(Observation seen, long waited) {
    return Math.min(waited, seen.now() - seen.liveness().heardAt()) >= IDLE_INTERVAL;
  }

  /** Answers to other requests serve as well as probes do, and cost the server nothing extra. */
  private boolean needsWitness(Observation seen, Estimate estimate, Limits limits, long waited) {
    Backlog.Reading backlog = seen.backlog();
    Estimate.SetUp setUp = estimate.setUp();
    boolean early =
        seen.now() - tryingAt <= IGNORED_INTERVAL && !setUp.believed().contains(Witness.TRYING);
    // Requests that were overtaken may be with far ends or in slower queues. Probes meet those too.
    boolean trailing = backlog.backgroundStraggle() > FAR_BEHIND;
    if (!(early || trailing)
        || !setUp.believed().contains(Witness.PROBE)
        || waited < WITNESS_INTERVAL
        || backlog.sent() == sentThen) {
      return false;
    }
    // In overload each probe takes the place of a request, so they are sent more sparingly.
    int spacing =
        setUp.bottleneck()
            ? Math.max(2 * LEAST_STRIDE, limits.thresholds().high() / 4)
            : LEAST_STRIDE;
    boolean useful =
        Math.max(backlog.probeStride(), backlog.stride())
            >= Math.max(LEAST_STRIDE - 1, spacing / 4);
    double still = Time.seconds(seen.now() - movedAt - WITNESS_INTERVAL) * limits.capacity();
    return (backlog.size() >= LEAST_STRIDE
            && backlog.sent() - sentThen >= (useful ? spacing : (long) SPARING * spacing))
        || (setUp.bottleneck() && still > LEAST_STRIDE);
  }

  /**
   * The path is measured at once, before calls can load the server. A proxy is spared a long run.
   */
  private boolean needsBurst(Observation seen, Estimate.Timing timing) {
    inBurst = timing.hurried() ? inBurst : 0;
    return timing.hurried()
        && switch (timing.media()) {
          case NONE -> inBurst < PROBES_PER_CALL && !seen.calls().answered();
          case ELSEWHERE -> inBurst < PROBES_PER_CALL;
          case SERVER -> true;
        };
  }

  private boolean needsTiming(Observation seen, Estimate estimate, long waited) {
    Estimate.Timing timing = estimate.room().timing();
    long interval = earned > 0 || timing.late() ? TIMING_INTERVAL : ROUTINE_INTERVAL;
    return (seen.calls().count() > 0 || timing.late())
        && switch (timing.media()) {
          case NONE -> false;
          case ELSEWHERE ->
              (timing.late() && seen.backlog().size() == 0)
                  ? answered || waited >= ROUTINE_INTERVAL // one at a time, or they would queue
                  : waited >= interval && isAffordable(seen, timing, waited);
          case SERVER -> waited >= interval;
        };
  }

  /**
   * The server may be a slow proxy, at which a probe costs as much as any request, even if it is
   * answered at once.
   */
  private boolean isAffordable(Observation seen, Estimate.Timing timing, long waited) {
    return seen.backlog().sent() - sentThen >= BETWEEN
        || (waited >= ROUTINE_INTERVAL / 2
            && Time.seconds(waited) >= BETWEEN * timing.pathSeconds());
  }
}
