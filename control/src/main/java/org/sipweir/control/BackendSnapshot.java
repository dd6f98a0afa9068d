package org.sipweir.control;

import java.util.Map;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;
import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Observer;
import org.sipweir.control.internal.observe.Outcomes;

/** A copy of what a group's pools have published about one server. */
record BackendSnapshot(
    String name,
    double weight,
    int priority,
    boolean draining,
    Health health,
    Mode mode,
    Map<Mode, Double> modeSeconds,
    long onsets,
    int backlog,
    int held,
    Thresholds thresholds,
    double stabilityBound,
    double capacity,
    double rateLimit,
    double offeredRate,
    double admittedRate,
    double inDialogRate,
    double completedRate,
    double baseRoundTripSeconds,
    double resendProbability,
    Behaviour predicted,
    Behaviour measured,
    CallStatus calls,
    Outcomes outcomes,
    long resendsSent,
    long resendsWithheld,
    long heldTotal,
    long dropped,
    long failovers)
    implements BackendStatus {

  static BackendStatus of(Controller controller) {
    Estimate estimate = controller.estimate;
    Limits limits = controller.limits;
    Observer observer = controller.observer;
    Outcomes outcomes = observer.totals();
    double capacity = estimate.setUp().capacity();
    return new BackendSnapshot(
        controller.name,
        controller.weight,
        controller.priority,
        controller.draining,
        estimate.health(),
        controller.modes.mode(),
        controller.modes.seconds(),
        controller.modes.onsets(),
        observer.backlog().size(),
        controller.held(),
        limits.thresholds(),
        Double.isNaN(capacity) ? Double.NaN : limits.tuning().stabilityBound(),
        capacity,
        estimate.serverLimits().values().stream().min(Double::compare).orElse(Double.NaN),
        estimate.traffic().offered(),
        estimate.traffic().admitted(),
        estimate.traffic().inDialog(),
        estimate.traffic().completed(),
        estimate.setUp().baseSeconds(),
        limits.resendProbability(),
        limits.tuning().predicted(),
        estimate.traffic().measured(),
        CallSnapshot.of(observer.calls().count(), estimate, limits.calls()),
        outcomes,
        outcomes.count(Event.RESEND_SENT),
        outcomes.count(Event.RESEND_WITHHELD),
        outcomes.count(Event.HELD),
        outcomes.count(Event.DROPPED),
        outcomes.count(Event.FAILOVER));
  }

  @Override
  public double secondsIn(Mode mode) {
    return modeSeconds.getOrDefault(mode, 0.0);
  }

  @Override
  public long offered(Work kind) {
    return outcomes.admitted(kind) + outcomes.refused(kind);
  }

  @Override
  public long admitted(Work kind) {
    return outcomes.admitted(kind);
  }

  @Override
  public long refused(Work kind, Refusal reason) {
    return outcomes.refused(kind, reason);
  }

  @Override
  public long wouldRefuse(Work kind, Refusal reason) {
    return outcomes.wouldRefuse(kind, reason);
  }
}
