package org.sipweir.control;

import java.util.HashMap;
import java.util.List;
import org.sipweir.control.internal.decide.SourceTable;
import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Outcomes;

/** A copy of what a group's pools have published. */
record PoolSnapshot(
    List<BackendStatus> backends, Outcomes outcomes, List<SourceStatus> heaviestSources)
    implements PoolStatus {

  static PoolStatus of(PoolGroup group, List<Controller> controllers) {
    var sources = new HashMap<Long, SourceStatus>();
    for (int i = 0; i < group.size(); i++) {
      group
          .heaviest
          .get(i)
          .forEach(source -> sources.merge(source.source(), source, PoolSnapshot::sum));
    }
    return new PoolSnapshot(
        controllers.stream().map(BackendSnapshot::of).toList(),
        Outcomes.sum(group.outcomes),
        sources.values().stream()
            .sorted(SourceTable.HEAVIEST_FIRST)
            .limit(SourceTable.HEAVIEST)
            .toList());
  }

  private static SourceStatus sum(SourceStatus a, SourceStatus b) {
    return new SourceTable.Rates(
        a.source(), a.offeredRate() + b.offeredRate(), a.admittedRate() + b.admittedRate());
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

  @Override
  public long urgentAdmitted() {
    return outcomes.count(Event.URGENT_ADMITTED);
  }

  @Override
  public long urgentRefused() {
    return outcomes.count(Event.URGENT_REFUSED);
  }
}
