package org.sipweir.control;

/**
 * Says when a probe is needed as a witness: a later request whose answer shows that the INVITEs
 * before it, which have had only a 100, are ringing and not queued. BYEs and prompt answers to
 * INVITEs serve as well, and cost the server nothing extra.
 */
final class WitnessSchedule {
  private static final int LEAST_CALLS = 4;
  private static final int ROUTINE_CALLS = 64;
  private static final long INTERVAL = 200 * Time.MILLI;
  private static final long ROUTINE_INTERVAL = Time.SECOND;
  private static final long RINGING_MEMORY = 2 * Time.SECOND;
  private static final double NO_ANSWERS = 100.0 * Time.MILLI;

  private final Server server;
  private long witnessedAt;
  private long calls;

  WitnessSchedule(Server server) {
    this.server = server;
  }

  boolean due(Deltas deltas, long now) {
    if (deltas.of(Count.WITNESSES) > 0) {
      calls = 0;
      witnessedAt = now;
    }
    calls += deltas.calls;
    Plan plan = server.plan;
    int many =
        Math.max(LEAST_CALLS, Math.min(plan.thresholds.low() / 2, plan.thresholds.high() / 4));
    // The first witness goes early, before a queue can spoil the base round trip.
    if (plan.callsQueueApart
        || deltas.total(Count.TRYING)
            < (witnessedAt == 0 && deltas.total(Count.SAMPLES) == 0 ? LEAST_CALLS : many)) {
      return false;
    }
    double unanswered =
        now - server.greatest(Mark.CALL_ANSWERED) - 4 * Time.SECOND / plan.workingCapacity;
    boolean ringing = unanswered > NO_ANSWERS || now - server.greatest(Mark.RANG) < RINGING_MEMORY;
    return ringing
        ? calls >= many || now - witnessedAt >= INTERVAL
        : calls >= ROUTINE_CALLS && now - witnessedAt >= ROUTINE_INTERVAL;
  }
}
