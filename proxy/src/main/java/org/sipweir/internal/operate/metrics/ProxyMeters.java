package org.sipweir.internal.operate.metrics;

import static org.sipweir.internal.operate.metrics.Meters.flag;
import static org.sipweir.internal.operate.metrics.Meters.label;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.function.ToDoubleFunction;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Refusal;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.telemetry.Counter;

/** The series of the proxy as a whole. */
final class ProxyMeters {
  record Snapshot(ProxyStatus reading, WorkTotals totals, WorkTotals lastMinute)
      implements WorkMeters.Counts {
    @Override
    public long offered(Work kind) {
      return reading.pool().offered(kind);
    }

    @Override
    public long admitted(Work kind) {
      return reading.pool().admitted(kind);
    }

    @Override
    public long refused(Work kind, Refusal reason) {
      return reading.pool().refused(kind, reason);
    }

    @Override
    public long wouldRefuse(Work kind, Refusal reason) {
      return reading.pool().wouldRefuse(kind, reason);
    }
  }

  private ProxyMeters() {}

  static Meters<Snapshot> register(MeterRegistry registry, Recorder recorder, Snapshot first) {
    Meters<Snapshot> meters = new Meters<>(registry, "sipweir_", Tags.empty(), first);
    WorkMeters.register(meters);
    meters.counter(
        "urgent_admitted",
        "Emergency and priority work admitted.",
        s -> s.reading().pool().urgentAdmitted());
    meters.counter(
        "urgent_refused",
        "Emergency and priority work refused.",
        s -> s.reading().pool().urgentRefused());
    for (Counter counter : Counter.values()) {
      counter(meters, counter, s -> recorder.total(counter));
    }
    occupancy(meters);
    state(meters);
    return meters;
  }

  private static void counter(
      Meters<Snapshot> meters, Counter counter, ToDoubleFunction<Snapshot> count) {
    String name = label(counter);
    if (name.endsWith("_received")) {
      String kind = name.replace("_received", "");
      meters.counter("messages_received", "SIP messages received.", count, "kind", kind);
    } else if (name.startsWith("limit_")) {
      String limit = name.replace("limit_", "");
      meters.counter("limit_hits", "Times that a limit was enforced.", count, "limit", limit);
    } else {
      meters.counter("incidents", "Messages that were not simply forwarded.", count, "kind", name);
    }
  }

  private static void occupancy(Meters<Snapshot> meters) {
    meters.gauge(
        "transactions",
        "Transactions, with those that linger to absorb repeats.",
        s -> s.reading().occupancy().transactions());
    meters.gauge(
        "transaction_bytes",
        "An estimate of the memory that transactions take.",
        s -> s.reading().occupancy().bytes());
    meters.gauge(
        "pending_requests",
        "Requests without a final response.",
        s -> s.reading().occupancy().pending());
    meters.gauge(
        "calls", "Calls being set up or in progress.", s -> s.reading().occupancy().calls());
    meters.gauge("timers", "Timers that are running.", s -> s.reading().occupancy().timers());
    meters.gauge("connections", "Open connections.", s -> s.reading().connections());
  }

  private static void state(Meters<Snapshot> meters) {
    meters.gauge(
        "shedding_ratio",
        "The share of new work refused because sipweir itself is saturated.",
        s -> s.reading().shedding());
    meters.gauge("bans", "Ranges that are banned.", s -> s.reading().bans().size());
    meters.gauge("ready", "1 if new calls can be taken.", s -> flag(s.reading().ready()));
    meters.gauge("draining", "1 while the proxy drains.", s -> flag(s.reading().draining()));
    meters.gauge(
        "last_reload_failed",
        "1 if the last reload was refused, so that older settings are in force.",
        s -> flag(s.reading().lastReloadFailed()));
    for (AdmissionPolicy policy : AdmissionPolicy.values()) {
      meters.gauge(
          "admission",
          "1 for the admission setting in force.",
          s -> flag(s.reading().admission() == policy),
          "policy",
          label(policy));
    }
  }
}
