package org.sipweir.control;

import java.util.Arrays;
import java.util.List;

/** A copy of what a group's pools have published about one server. */
record BackendSnapshot(
    String name,
    double weight,
    int priority,
    boolean draining,
    Health health,
    Mode mode,
    List<Double> modeSeconds,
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
    Outcomes outcomes,
    long resendsSent,
    long resendsWithheld,
    long heldTotal,
    long dropped,
    long failovers)
    implements BackendStatus {

  static BackendStatus of(Server server) {
    Plan plan = server.plan;
    Plan.Readings readings = plan.readings;
    var outcomes = new Outcomes();
    for (Tally tally : server.tallies) {
      outcomes.include(tally.outcomes);
    }
    double rateLimit =
        Arrays.stream(Work.values())
            .mapToDouble(kind -> plan.rateLimits.get(kind.index))
            .filter(Double::isFinite)
            .min()
            .orElse(Double.NaN);
    return new BackendSnapshot(
        server.name,
        server.weight,
        server.priority,
        server.draining,
        plan.health,
        server.mode(),
        Arrays.stream(Mode.values()).map(mode -> seconds(server, mode)).toList(),
        server.sum(Count.ONSETS),
        server.backlog(),
        server.held(),
        plan.thresholds,
        readings.bound(),
        plan.capacity,
        rateLimit,
        readings.offeredRate(),
        readings.admittedRate(),
        readings.inDialogRate(),
        readings.completedRate(),
        readings.baseSeconds(),
        plan.resendProbability,
        readings.predicted(),
        readings.measured(),
        outcomes,
        server.sum(Count.RESENDS_SENT),
        server.sum(Count.RESENDS_WITHHELD),
        server.sum(Count.HELD_TOTAL),
        server.sum(Count.DROPPED),
        server.sum(Count.FAILOVERS));
  }

  private static double seconds(Server server, Mode mode) {
    return Time.seconds(
        Arrays.stream(server.tallies).mapToLong(tally -> tally.nanosIn(mode)).sum());
  }

  @Override
  public double secondsIn(Mode mode) {
    return modeSeconds.get(mode.index);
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
