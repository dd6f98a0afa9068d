package org.sipweir.internal.operate.metrics;

import static org.sipweir.internal.operate.metrics.Meters.label;

import org.sipweir.control.Refusal;
import org.sipweir.control.Work;

/** The series that the proxy as a whole and each backend both have. */
final class WorkMeters {
  /** What became of new work. */
  interface Counts {
    long offered(Work kind);

    long admitted(Work kind);

    long refused(Work kind, Refusal reason);

    long wouldRefuse(Work kind, Refusal reason);

    WorkTotals totals();

    WorkTotals lastMinute();
  }

  private WorkMeters() {}

  static void register(Meters<? extends Counts> meters) {
    for (Work kind : Work.values()) {
      String[] ofKind = {"class", label(kind)};
      meters.counter("offered", "New work offered.", c -> c.offered(kind), ofKind);
      meters.counter("admitted", "New work admitted.", c -> c.admitted(kind), ofKind);
      for (Refusal reason : Refusal.values()) {
        String[] labels = {"class", label(kind), "reason", label(reason)};
        meters.counter("refused", "New work refused.", c -> c.refused(kind, reason), labels);
        meters.counter(
            "would_refuse",
            "New work admitted only because admission is set to observe.",
            c -> c.wouldRefuse(kind, reason),
            labels);
      }
    }
    for (Outcome outcome : Outcome.values()) {
      String[] labels = {"outcome", label(outcome)};
      meters.counter(
          "sessions", "New calls by final outcome.", c -> c.totals().sessions(outcome), labels);
      meters.counter(
          "registrations",
          "REGISTER requests by final outcome.",
          c -> c.totals().registrations(outcome),
          labels);
    }
    for (Ratio ratio : Ratio.values()) {
      meters.gauge(
          label(ratio) + "_ratio",
          ratio + " of RFC 6076 over the last minute; NaN without attempts.",
          c -> ratio.of(c.lastMinute()));
    }
  }
}
