package org.sipweir.internal.operate.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.EnumSet;
import org.sipweir.internal.engine.source.Customer;
import org.sipweir.internal.engine.telemetry.Cause;

/** The series of one named source. No other source has a label, so callers cannot add series. */
final class SourceMeters {
  private SourceMeters() {}

  static Meters<Customer.Totals> register(MeterRegistry registry, Customer.Totals first) {
    var meters = new Meters<>(registry, "sipweir_source_", Tags.of("source", first.name()), first);
    meters.counter(
        "offered",
        "New work that it sent.",
        s -> s.admitted() + s.refused().values().stream().mapToLong(Long::longValue).sum());
    meters.counter("admitted", "Its new work that was passed on.", Customer.Totals::admitted);
    for (Cause cause : EnumSet.complementOf(EnumSet.of(Cause.BAD_CREDENTIALS))) {
      meters.counter(
          "refused",
          "Its new work that was refused or dropped.",
          s -> s.refused().getOrDefault(cause, 0L),
          "reason",
          Meters.label(cause));
    }
    meters.counter(
        "failed_authentications",
        "Its passwords that a server rejected.",
        Customer.Totals::failedAuthentications);
    meters.gauge("calls", "The calls in progress that it placed.", Customer.Totals::calls);
    meters.gauge("call_limit", "Its max-calls.", s -> s.maxCalls() > 0 ? s.maxCalls() : Double.NaN);
    return meters;
  }
}
