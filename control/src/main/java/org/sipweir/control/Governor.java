package org.sipweir.control;

import org.jspecify.annotations.Nullable;

/**
 * Turns what all pools have seen of one server into its {@link Plan}. It runs on each tick of the
 * group's first pool, and on that thread alone.
 */
final class Governor {
  private static final Work[] KINDS = Work.values();
  private static final long TUNING_INTERVAL = 250 * Time.MILLI;

  /** A change of capacity by this share cannot wait for the next tuning round. */
  private static final double SUDDEN = 0.15;

  /** The backlog average of Hong, Huang and Yan has weight 0.1 per 50 ms. */
  private static final double QUEUE_MEMORY_SECONDS = 0.45;

  private static final double FULL_RESENDS_BELOW = 0.2;
  private static final long TRYING_MEMORY = 10 * Time.SECOND;
  private static final long APART_MEMORY = 30 * Time.SECOND;
  private static final int MOST_TRIALS = 4;

  private final Server server;
  private final Plan plan;
  private final Deltas deltas;
  private final Meter meter = new Meter();
  private final CapacityEstimate capacity = new CapacityEstimate();
  private final BaseDelay base = new BaseDelay();
  private final RateLimit[] rateLimits = {new RateLimit(), new RateLimit(), new RateLimit()};
  private final Average queue = new Average(QUEUE_MEMORY_SECONDS);
  private final HealthMonitor health;
  private final Regime regime;
  private final WitnessSchedule witnesses;
  private @Nullable ControlSettings tunedFor;
  private long tickedAt;
  private long tunedAt;
  private long congestedAt;
  private long movedAt;
  private long tryingAt;
  private long hiddenQueueAt;

  Governor(Server server, long now) {
    this.server = server;
    plan = server.plan;
    deltas = new Deltas(server);
    health = new HealthMonitor(server);
    regime = new Regime(server);
    movedAt = now;
    witnesses = new WitnessSchedule(server);
    tickedAt = now;
  }

  /** Revises the plan, and returns a sentence if the regime has changed. */
  @Nullable String tick(ControlSettings settings, long now) {
    long elapsed = Math.max(0, now - tickedAt);
    tickedAt = now;
    deltas.read();
    meter.tick(deltas, Time.seconds(elapsed));
    health.tick(deltas.of(Count.ASKED), base.orZero(), now);
    int backlog = server.backlog();
    boolean congested = deltas.of(Count.ONSETS) > 0 || server.mode() != Mode.NORMAL;
    if (congested) {
      congestedAt = now;
    }
    if (deltas.total(Count.TRYING) > 0) {
      tryingAt = now;
    }
    judgePresumptions(now);
    estimate(settings, backlog, congested, elapsed, now);
    tune(settings, now);
    setResendProbability(settings, backlog, elapsed);
    grantTrials(settings.t1().toNanos(), backlog, now);
    return regime.tick(congested, limitRates(now), settings.admission(), now);
  }

  /** Whether to send a probe now: for health, or to learn how far the server has got. */
  boolean probeDue(boolean watchIdle, long now) {
    if (!witnesses.due(deltas, now) && !health.probeDue(watchIdle, now)) {
      return false;
    }
    health.onProbe(now);
    return true;
  }

  private void judgePresumptions(long now) {
    long found = server.greatest(Mark.HIDDEN_QUEUE);
    if (found > hiddenQueueAt && !plan.callsQueueApart) {
      plan.callsQueueApart = true;
      base.extend((double) server.greatest(Mark.RING_NANOS));
      capacity.forget();
    } else if (now - Math.max(found, congestedAt) > APART_MEMORY) {
      plan.callsQueueApart = false;
    }
    hiddenQueueAt = found;
  }

  private void estimate(
      ControlSettings settings, int backlog, boolean congested, long elapsed, long now) {
    if (plan.health != Health.UP) {
      capacity.pause(now);
    }
    capacity.tick(
        deltas.of(Count.COMPLETED),
        deltas.of(Count.SAMPLES) + deltas.of(Count.WAITED_COPIES),
        deltas.of(Count.WAITED) + deltas.of(Count.WAITED_COPIES),
        backlog,
        Time.seconds(elapsed),
        now);
    double known = capacity.capacity();
    boolean refusing =
        congested
            && deltas.refused > 0
            && !Double.isNaN(known)
            && plan.health == Health.UP
            && settings.thresholds().isEmpty();
    if (base.tick(
        deltas,
        Double.isNaN(known) ? capacity.throughput() : known,
        refusing,
        backlog,
        server.greatest(Mark.REORDER_NANOS),
        now)) {
      capacity.forget();
    }
    plan.capacity = capacity.capacity();
    plan.drainedLevel = base.drainedLevel();
    plan.surveying = base.draining();
    if (!Double.isNaN(base.nanos())) {
      double noticeable = Math.max(settings.delayTarget().toNanos() / 10.0, base.nanos() / 8);
      plan.waitedNanos = (long) (base.nanos() + noticeable);
    }
  }

  private void tune(ControlSettings settings, long now) {
    double baseSeconds = Time.seconds(base.orZero());
    double working =
        capacity.working(baseSeconds + Time.seconds(settings.delayTarget().toNanos()), now);
    boolean sudden = Math.abs(working - plan.workingCapacity) > SUDDEN * plan.workingCapacity;
    boolean idle = meter.offered.rate() + meter.followed.rate() == 0;
    long interval = idle ? 20 * TUNING_INTERVAL : TUNING_INTERVAL;
    if (!sudden && now - tunedAt < interval && sameSettings(settings)) {
      return;
    }
    tunedAt = now;
    tunedFor = settings;
    // A 100 stops the timers, so after one the time in transit provokes no copies.
    var tuner = new Tuner(settings, now - tryingAt < TRYING_MEMORY ? baseSeconds : 0);
    double offered = meter.offered.rate();
    double followed = meter.followed.rate();
    Thresholds thresholds = tuner.thresholds(working, offered, followed, baseSeconds);
    plan.workingCapacity = working;
    plan.thresholds = thresholds;
    double known = capacity.capacity();
    Tuning expected =
        tuner.predict(
            thresholds, Double.isNaN(known) ? working : known, offered, followed, baseSeconds);
    plan.readings =
        new Plan.Readings(
            offered,
            meter.admitted.rate(),
            followed,
            meter.completed.rate(),
            Time.seconds(base.nanos()),
            Double.isNaN(known) ? Double.NaN : expected.stabilityBound(),
            expected.predicted(),
            meter.behaviour(baseSeconds));
  }

  @SuppressWarnings("ReferenceEquality") // a new object costs one needless round at worst
  private boolean sameSettings(ControlSettings settings) {
    return settings == tunedFor;
  }

  /** Falls from 1 to 0 as the queue nears the one whose delay trips a timer. */
  private void setResendProbability(ControlSettings settings, int backlog, long elapsed) {
    double transit = plan.workingCapacity * Time.seconds(base.orZero());
    queue.add(Math.max(0, backlog - transit) * Time.seconds(elapsed), Time.seconds(elapsed));
    double tripping = plan.workingCapacity * Time.seconds(settings.t1().toNanos());
    // In a server with many queues, what counts is the slowest of them.
    double slowest = plan.workingCapacity * Time.seconds(server.greatest(Mark.REORDER_NANOS));
    double p = (1 - (queue.rate() + slowest) / tripping) / (1 - FULL_RESENDS_BELOW);
    plan.resendProbability = settings.resendControl() ? Math.max(0, Math.min(1, p)) : 1;
  }

  /**
   * A backlog of lost requests would shut the gate for good, with nothing sent to show them up. So
   * while nothing moves, one new request and one copy may pass per T1.
   */
  private void grantTrials(long t1, int backlog, long now) {
    boolean up = plan.health == Health.UP;
    boolean moving = deltas.of(Count.COMPLETED) > 0;
    if (up && (backlog == 0 || moving)) {
      movedAt = now;
      plan.trials.set(0);
      plan.trialResends.set(0);
    } else if (now - movedAt >= t1 + (up ? 4 * Time.SECOND / plan.workingCapacity : 0)) {
      movedAt = now;
      int most = up || plan.needsTrials ? 1 : MOST_TRIALS;
      plan.trials.set(Math.min(most, plan.trials.get() + 1));
      plan.trialResends.set(1);
    }
  }

  /** Revises the rate limits, and returns the lowest. */
  private double limitRates(long now) {
    double lowest = Double.POSITIVE_INFINITY;
    // A server that gives feedback has said what it wants; its 503s need no second answer.
    boolean instructed = server.instructions.feedback(now) != null;
    for (Work kind : KINDS) {
      int k = kind.index;
      double limit =
          rateLimits[k].tick(
              server.admitted(kind),
              server.rejections(kind, true),
              server.rejections(kind, false),
              now);
      limit = instructed ? Double.POSITIVE_INFINITY : limit;
      if (limit != plan.rateLimits.get(k)) {
        plan.rateLimits.set(k, limit);
      }
      lowest = Math.min(lowest, limit);
    }
    return lowest;
  }
}
