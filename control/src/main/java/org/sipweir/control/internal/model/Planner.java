package org.sipweir.control.internal.model;

import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Time;

/** Turns each {@link Estimate} of one server into its {@link Limits}. Owned by one thread. */
public final class Planner {
  /** The backlog that any server is allowed on no evidence: a burst, or its first half second. */
  private static final int FIRST_WINDOW = 128;

  /** Nothing can be known of what is in transit, so a new path is allowed this rate. */
  private static final double FIRST_RATE = 1_000;

  /** The requests a second that even the smallest server completes. */
  private static final double LEAST_RATE = 10;

  /** Lower than for planning, as the measured round trip adds room for a server's workers. */
  private static final int LEAST_HIGH = 6;

  /** Shorter than for planning, as the BYEs of each burst of calls lengthen some later spell. */
  private static final double SPELL = 0.6;

  /** The slowest of many queues waits some four times the mean, so the mean gives way by this. */
  private static final double TRAILING_WEIGHT = 0.25;

  /** A guard further on likely has the same target. Staying under it keeps the refusals here. */
  private static final double UNDER_GUARD = 0.9;

  /** The models are solved about once in a cycle of the hysteresis. */
  private static final long TUNING_INTERVAL = 250 * Time.MILLI;

  /** A change of capacity by this share cannot wait for that. */
  private static final double SUDDEN = 0.15;

  /** The backlog average of Hong, Huang and Yan has weight 0.1 per 50 ms. */
  private static final double QUEUE_MEMORY_SECONDS = 0.45;

  /** Their resend probability is 1 up to this share of the queue that trips a timer. */
  private static final double FULL_RESENDS_BELOW = 0.2;

  private final Average queue = new Average(QUEUE_MEMORY_SECONDS);
  private Estimate tunedOn = Estimate.NONE;
  private ControlSettings tunedFor;
  private int ceiling = Integer.MAX_VALUE;
  private long tunedAt;
  private Limits limits;
  private boolean guarded;

  /** The round trip as known before any flood, in which a slow server would pass for a far one. */
  private double idleTripSeconds;

  /** How far the slowest of the server's queues is behind the quickest. */
  private double trailingSeconds;

  /** A planner for a server of which nothing is known. */
  public Planner(ControlSettings settings) {
    tunedFor = settings;
    limits = tune(Estimate.NONE, 1);
  }

  /** The latest limits. */
  public Limits limits() {
    return limits;
  }

  /** Takes in one tick; {@code maxCalls} is {@link Integer#MAX_VALUE} if there is no ceiling. */
  @SuppressWarnings("ReferenceEquality") // a new object costs one needless round at worst
  public Limits update(
      Observation seen, Estimate estimate, ControlSettings settings, int maxCalls) {
    boolean due = settings != tunedFor || maxCalls != ceiling;
    tunedFor = settings;
    ceiling = maxCalls;
    if (seen.backlog().size() < FIRST_WINDOW / 2) {
      idleTripSeconds = estimate.setUp().baseOrZero();
    }
    guarded = seen.guarded();
    trailingSeconds = seen.backlog().straggle() / capacity(estimate.setUp());
    double resend = resendProbability(seen, estimate.setUp());
    if (due || hasJumped(estimate) || seen.now() - tunedAt >= TUNING_INTERVAL) {
      tunedAt = seen.now();
      tunedOn = estimate;
      limits = tune(estimate, resend);
    } else {
      limits =
          new Limits(
              limits.thresholds(), limits.capacity(), resend, limits.tuning(), limits.calls());
    }
    return limits;
  }

  private boolean hasJumped(Estimate estimate) {
    Estimate.SetUp setUp = estimate.setUp();
    return setUp.bottleneck() != tunedOn.setUp().bottleneck()
        || Math.abs(capacity(setUp) - limits.capacity()) > SUDDEN * limits.capacity()
        || (!setUp.bottleneck() && window(setUp) > (1 + SUDDEN) * limits.thresholds().high())
        || (int) estimate.room().limit() != (int) tunedOn.room().limit();
  }

  private Limits tune(Estimate estimate, double resend) {
    Estimate.SetUp setUp = estimate.setUp();
    Estimate.Traffic traffic = estimate.traffic();
    double capacity = capacity(setUp);
    double transit = transitSeconds(setUp);
    var tuner = new BilevelTuner(tunedFor, aims(transit));
    Thresholds thresholds =
        setUp.bottleneck() || tunedFor.thresholds().isPresent()
            ? tuner.thresholds(capacity, traffic.offered(), traffic.inDialog(), transit)
            : generous(window(setUp));
    double known = Double.isNaN(setUp.capacity()) ? capacity : setUp.capacity();
    return new Limits(
        thresholds,
        capacity,
        resend,
        tuner.predict(thresholds, known, traffic.offered(), traffic.inDialog(), transit),
        CallTuner.tune(estimate.room(), estimate.calls(), ceiling));
  }

  private BilevelTuner.Aims aims(double transit) {
    double target = Time.seconds(tunedFor.delayTarget().toNanos()) * (guarded ? UNDER_GUARD : 1);
    double wait = Math.max(target / 2, target - TRAILING_WEIGHT * trailingSeconds);
    // Copies of what is only in transit are withheld, so they do not count against stability.
    return new BilevelTuner.Aims(wait, SPELL, LEAST_HIGH, tunedFor.resendControl() ? transit : 0);
  }

  /**
   * With no evidence of a bottleneck, the backlog is bounded only against a flood that comes faster
   * than evidence can: the server may be twice as fast as it has shown, and pause for T1.
   */
  private double window(Estimate.SetUp setUp) {
    double t1 = Time.seconds(tunedFor.t1().toNanos());
    // The path may have grown, but a queue must not go on making room for itself.
    double seconds = 2 * Math.min(setUp.recentSeconds(), setUp.baseOrZero() + t1) + t1;
    double rate = Double.isNaN(setUp.capacity()) ? FIRST_RATE : setUp.capacity();
    return FIRST_WINDOW + rate * Math.min(t1, idleTripSeconds) + setUp.throughput() * seconds;
  }

  private static Thresholds generous(double window) {
    int high = (int) Math.min(Thresholds.MAX / 2.0, window);
    return new Thresholds(high - high / 8, high, 2 * high);
  }

  private double capacity(Estimate.SetUp setUp) {
    boolean limiting = setUp.bottleneck() || tunedFor.thresholds().isPresent();
    return limiting && setUp.capacity() > 0
        ? setUp.capacity()
        : Math.max(FIRST_RATE, 2 * setUp.throughput());
  }

  /** Requests that the server is done with stay in the backlog until the next witness. */
  private double transitSeconds(Estimate.SetUp setUp) {
    return setUp.baseOrZero() + (setUp.stride() - 1) / capacity(setUp);
  }

  /** Falls from 1 to 0 as the queue nears the one whose delay trips a timer. */
  private double resendProbability(Observation seen, Estimate.SetUp setUp) {
    double transit = transitSeconds(setUp);
    // Copies swamp a slow server well under its capacity, so until that is known, the wait is by
    // Little's law. A lone request is waiting for nothing.
    int backlog = seen.backlog().size();
    double wait =
        setUp.bottleneck()
            ? Math.max(backlog / capacity(setUp), setUp.recentSeconds()) // ACKs queue unseen
            : (backlog - 1) / Math.max(LEAST_RATE, setUp.throughput());
    wait = Math.max(0, wait - transit);
    queue.add(wait * seen.seconds(), seen.seconds());
    double t1 = Time.seconds(tunedFor.t1().toNanos());
    double tripping = Math.max(t1 - transit, FULL_RESENDS_BELOW * t1);
    // In a server with many queues, what counts is the slowest of them.
    double p =
        (1 - (Math.max(queue.rate(), wait) + trailingSeconds) / tripping)
            / (1 - FULL_RESENDS_BELOW);
    return tunedFor.resendControl() ? Math.max(0, Math.min(1, p)) : 1;
  }
}
