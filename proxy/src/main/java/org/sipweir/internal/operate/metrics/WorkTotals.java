package org.sipweir.internal.operate.metrics;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.ToLongBiFunction;
import java.util.function.ToLongFunction;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.PoolStatus;
import org.sipweir.control.Refusal;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.telemetry.Counter;

/** What one backend, or the whole proxy, has counted so far or over a span of time. Immutable. */
public final class WorkTotals {
  static final int BYTES = (6 + Refusal.values().length + 2 * Outcome.values().length) * Long.BYTES;

  private final long admitted;
  private final long admittedCalls;
  private final long refusedCalls;
  private final Map<Refusal, Long> reasons;
  private final long refused;
  private final long wouldRefuse;
  private final long barred;
  private final Map<Outcome, Long> sessions;
  private final Map<Outcome, Long> registrations;

  private WorkTotals(
      long admitted,
      long admittedCalls,
      long refusedCalls,
      Map<Refusal, Long> reasons,
      long refused,
      long wouldRefuse,
      long barred,
      Map<Outcome, Long> sessions,
      Map<Outcome, Long> registrations) {
    this.admitted = admitted;
    this.admittedCalls = admittedCalls;
    this.refusedCalls = refusedCalls;
    this.reasons = reasons;
    this.refused = refused;
    this.wouldRefuse = wouldRefuse;
    this.barred = barred;
    this.sessions = sessions;
    this.registrations = registrations;
  }

  /** Reads back what {@link #writeTo} wrote. */
  static WorkTotals read(ByteBuffer in) {
    return new WorkTotals(
        in.getLong(),
        in.getLong(),
        in.getLong(),
        byReason(why -> in.getLong()),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        byOutcome(outcome -> in.getLong()),
        byOutcome(outcome -> in.getLong()));
  }

  void writeTo(ByteBuffer out) {
    out.putLong(admitted).putLong(admittedCalls).putLong(refusedCalls);
    reasons.values().forEach(out::putLong);
    out.putLong(refused).putLong(wouldRefuse).putLong(barred);
    sessions.values().forEach(out::putLong);
    registrations.values().forEach(out::putLong);
  }

  static WorkTotals of(PoolStatus pool, Recorder recorder) {
    // What is turned away before the control is asked has still failed, as callers see it.
    long calls = overReasons(pool::refused, Work.CALL) + recorder.total(Counter.CALL_TURNED_AWAY);
    long registers =
        overReasons(pool::refused, Work.REGISTER) + recorder.total(Counter.REGISTER_TURNED_AWAY);
    return new WorkTotals(
        overKinds(pool::admitted),
        pool.admitted(Work.CALL),
        overReasons(pool::refused, Work.CALL),
        byReason(why -> overKinds(kind -> pool.refused(kind, why) + pool.wouldRefuse(kind, why))),
        overKinds(kind -> overReasons(pool::refused, kind)),
        overKinds(kind -> overReasons(pool::wouldRefuse, kind)),
        recorder.total(Counter.BANNED) + recorder.total(Counter.REFUSED_SOURCE_LIMIT),
        withRefusals(recorder.sessions, calls),
        withRefusals(recorder.registrations, registers));
  }

  static WorkTotals of(BackendStatus backend, BackendRecorder recorder) {
    return new WorkTotals(
        overKinds(backend::admitted),
        backend.admitted(Work.CALL),
        overReasons(backend::refused, Work.CALL),
        byReason(
            why -> overKinds(kind -> backend.refused(kind, why) + backend.wouldRefuse(kind, why))),
        overKinds(kind -> overReasons(backend::refused, kind)),
        overKinds(kind -> overReasons(backend::wouldRefuse, kind)),
        0,
        withRefusals(recorder.sessions, overReasons(backend::refused, Work.CALL)),
        withRefusals(recorder.registrations, overReasons(backend::refused, Work.REGISTER)));
  }

  public long offered() {
    return admitted + refused;
  }

  public long admitted() {
    return admitted;
  }

  public long refused() {
    return refused;
  }

  public long wouldRefuse() {
    return wouldRefuse;
  }

  /** What bans and sources' own limits stopped, before admission was asked. */
  public long barred() {
    return barred;
  }

  public long offeredCalls() {
    return admittedCalls + refusedCalls;
  }

  public long admittedCalls() {
    return admittedCalls;
  }

  /** New work that was refused for a reason, or would have been. */
  public long turnedAway(Refusal reason) {
    return reasons.getOrDefault(reason, 0L);
  }

  long sessions(Outcome outcome) {
    return sessions.getOrDefault(outcome, 0L);
  }

  long registrations(Outcome outcome) {
    return registrations.getOrDefault(outcome, 0L);
  }

  /** What was added since {@code earlier}. A count that has started again adds nothing. */
  WorkTotals since(WorkTotals earlier) {
    return new WorkTotals(
        Math.max(0, admitted - earlier.admitted),
        Math.max(0, admittedCalls - earlier.admittedCalls),
        Math.max(0, refusedCalls - earlier.refusedCalls),
        byReason(why -> Math.max(0, turnedAway(why) - earlier.turnedAway(why))),
        Math.max(0, refused - earlier.refused),
        Math.max(0, wouldRefuse - earlier.wouldRefuse),
        Math.max(0, barred - earlier.barred),
        byOutcome(outcome -> Math.max(0, sessions(outcome) - earlier.sessions(outcome))),
        byOutcome(outcome -> Math.max(0, registrations(outcome) - earlier.registrations(outcome))));
  }

  private static Map<Outcome, Long> withRefusals(EnumCounters<Outcome> outcomes, long refused) {
    return byOutcome(outcome -> outcomes.get(outcome) + (outcome == Outcome.REFUSED ? refused : 0));
  }

  private static Map<Outcome, Long> byOutcome(ToLongFunction<Outcome> count) {
    Map<Outcome, Long> counts = new EnumMap<>(Outcome.class);
    for (Outcome outcome : Outcome.values()) {
      counts.put(outcome, count.applyAsLong(outcome));
    }
    return counts;
  }

  private static Map<Refusal, Long> byReason(ToLongFunction<Refusal> count) {
    Map<Refusal, Long> counts = new EnumMap<>(Refusal.class);
    for (Refusal reason : Refusal.values()) {
      counts.put(reason, count.applyAsLong(reason));
    }
    return counts;
  }

  private static long overKinds(ToLongFunction<Work> count) {
    return Arrays.stream(Work.values()).mapToLong(count).sum();
  }

  private static long overReasons(ToLongBiFunction<Work, Refusal> count, Work kind) {
    return Arrays.stream(Refusal.values()).mapToLong(why -> count.applyAsLong(kind, why)).sum();
  }
}
