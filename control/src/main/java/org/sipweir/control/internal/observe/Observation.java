package org.sipweir.control.internal.observe;

import java.util.List;
import org.sipweir.control.Work;

/**
 * All that was seen of one server in one tick.
 *
 * @param seconds the length of the tick
 * @param totals the counts so far
 * @param before the counts at the end of the previous tick
 * @param onsets how often the backlog reached H in this tick
 * @param congested whether the mode was anything but normal in this tick
 * @param guarded whether the server has lately given overload-control feedback
 */
public record Observation(
    long now,
    double seconds,
    Backlog.Reading backlog,
    List<ShallowTrip> shallowTrips,
    CallCount.Reading calls,
    Liveness.Reading liveness,
    Outcomes totals,
    Outcomes before,
    long onsets,
    boolean congested,
    boolean guarded) {

  private static final List<Work> KINDS = List.of(Work.values());

  /** How often something happened in this tick. */
  public long count(Event event) {
    return totals.count(event) - before.count(event);
  }

  /** The calls in progress that have yet to be answered. */
  public long ringingCalls() {
    return Math.min(calls.count(), totals.count(Event.INVITED) - totals.count(Event.INVITE_CLOSED));
  }

  /** Calls admitted in this tick. */
  public long admittedCalls() {
    return totals.admitted(Work.CALL) - before.admitted(Work.CALL);
  }

  /** Calls admitted or refused in this tick. */
  public long offeredCalls() {
    return admittedCalls() + totals.refused(Work.CALL) - before.refused(Work.CALL);
  }

  /** New work admitted in this tick. */
  public long admitted() {
    long sum = 0;
    for (Work kind : KINDS) {
      sum += totals.admitted(kind) - before.admitted(kind);
    }
    return sum;
  }

  /** New work refused in this tick. */
  public long refused() {
    long sum = 0;
    for (Work kind : KINDS) {
      sum += totals.refused(kind) - before.refused(kind);
    }
    return sum;
  }
}
