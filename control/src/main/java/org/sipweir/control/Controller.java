package org.sipweir.control;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.decide.Gate;
import org.sipweir.control.internal.decide.ModeSwitch;
import org.sipweir.control.internal.decide.ProbeSchedule;
import org.sipweir.control.internal.decide.Regime;
import org.sipweir.control.internal.decide.Trials;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.estimate.Estimator;
import org.sipweir.control.internal.model.Limits;
import org.sipweir.control.internal.model.Planner;
import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Observer;

/**
 * The control loop of one server: observe, estimate, model, decide.
 *
 * <p>All the pools of a group share it. Each reports to the {@link Observer}, and decides on each
 * request with a {@link Gate} of its own. Only the first pool calls {@link #tick}, which publishes
 * the {@link Estimate} and the {@link Limits} that the gates go by.
 */
final class Controller {
  final String name;
  final Observer observer;
  final ModeSwitch modes;
  final Trials trials = new Trials();

  volatile Estimate estimate = Estimate.NONE;
  volatile Limits limits;

  volatile double weight = 1;
  volatile int priority;
  volatile boolean draining;
  volatile int maxCalls = Integer.MAX_VALUE;

  /** How many pools have this server; guarded by the group. */
  int users;

  private final Estimator estimator = new Estimator();
  private final Planner planner;
  private final ProbeSchedule probes = new ProbeSchedule();
  private final Regime regime = new Regime();

  /**
   * What a tick asks of the pool's owner.
   *
   * @param news a sentence, if the server's situation has changed
   */
  record Actions(ProbeSchedule.Due probe, @Nullable String news) {}

  Controller(String name, int pools, ControlSettings settings, long now) {
    this.name = name;
    observer = new Observer(pools, now);
    modes = new ModeSwitch(now);
    planner = new Planner(settings);
    limits = planner.limits();
  }

  /** Goes once round the loop; {@code pooled} if there are other servers to use instead. */
  Actions tick(ControlSettings settings, boolean pooled, long now) {
    modes.book(now);
    Observation seen = observer.read(modes.mode(), modes.onsets(), now);

    Estimate believed = estimator.update(seen, settings);
    observer.backlog().believe(believed.setUp().believed());
    estimate = believed;

    Limits planned = planner.update(seen, believed, settings, maxCalls);
    limits = planned;

    trials.update(seen, believed, planned, settings.t1().toNanos());
    boolean instructed = observer.instructions().feedback(now) != null;
    return new Actions(
        pooled || settings.admission() != AdmissionPolicy.OFF
            ? probes.due(seen, believed, planned, estimator.isSuspect(now), pooled)
            : ProbeSchedule.Due.NONE,
        regime.update(seen, believed, planned, instructed, settings.admission()));
  }

  /** Requests of admitted calls that are waiting in any pool. */
  int held() {
    long released = observer.count(Event.RELEASED);
    return (int) (observer.count(Event.HELD) - released);
  }

  /** Whether the backlog is under R, and for a call, the calls are under their limit too. */
  boolean isUnderLimits(Work kind) {
    return observer.backlog().size() < limits.thresholds().limit()
        && (kind != Work.CALL || observer.calls().count() < limits.calls().high());
  }
}
