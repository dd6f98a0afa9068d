package org.sipweir.internal.operate.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.sipweir.control.BackendStatus;
import org.sipweir.internal.engine.source.Customer;

/**
 * Writes the metrics in Prometheus's text format. Every series is there from the first scrape, and
 * a backend's series go when the backend does. Owned by the admin thread.
 */
public final class Exporter {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<String, Meters<BackendMeters.Snapshot>> backends = new HashMap<>();
  private final List<GarbageCollectorMXBean> collectors =
      ManagementFactory.getGarbageCollectorMXBeans();
  private final Map<String, Meters<Customer.Totals>> sources = new HashMap<>();
  private final Recorder recorder;
  private final History history;
  private final Meters<ProxyMeters.Snapshot> proxy;

  public Exporter(Recorder recorder, History history, ProxyStatus first, String version) {
    this.recorder = recorder;
    this.history = history;
    this.proxy = ProxyMeters.register(registry, recorder, snapshot(first));
    registry.getPrometheusRegistry().register(new DelayCollector(backends));
    Gauge.builder("sipweir.build.info", () -> 1)
        .description("The version of sipweir.")
        .tag("version", version)
        .register(registry);
    registerProcess();
  }

  public String scrape(ProxyStatus reading) {
    proxy.update(snapshot(reading));
    follow(
        backends,
        reading.pool().backends().stream()
            .collect(Collectors.toMap(BackendStatus::name, this::snapshot)),
        BackendMeters::register);
    follow(
        sources,
        reading.customers().stream()
            .collect(Collectors.toMap(Customer.Totals::name, totals -> totals)),
        SourceMeters::register);
    return registry.scrape();
  }

  /** Updates the meters of what is present, adds those of what is new, and removes the rest. */
  private <T> void follow(
      Map<String, Meters<T>> meters,
      Map<String, T> present,
      BiFunction<MeterRegistry, T, Meters<T>> register) {
    present.forEach(
        (name, snapshot) ->
            meters
                .computeIfAbsent(name, absent -> register.apply(registry, snapshot))
                .update(snapshot));
    meters.forEach(
        (name, series) -> {
          if (!present.containsKey(name)) {
            series.remove();
          }
        });
    meters.keySet().retainAll(present.keySet());
  }

  private ProxyMeters.Snapshot snapshot(ProxyStatus reading) {
    return new ProxyMeters.Snapshot(
        reading,
        WorkTotals.of(reading.pool(), recorder),
        history.proxy().last(History.RATIO_SPAN).totals());
  }

  private BackendMeters.Snapshot snapshot(BackendStatus backend) {
    BackendRecorder outcomes = recorder.recorderOf(backend.name());
    return new BackendMeters.Snapshot(
        backend,
        outcomes,
        WorkTotals.of(backend, outcomes),
        history.backend(backend).last(History.RATIO_SPAN).totals());
  }

  private void registerProcess() {
    new JvmMemoryMetrics().bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
    new FileDescriptorMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
    // Micrometer's series for these appear only after a collection, or break Prometheus's naming.
    for (GarbageCollectorMXBean collector : collectors) {
      FunctionCounter.builder("jvm.gc.seconds", collector, gc -> gc.getCollectionTime() / 1e3)
          .description("Time spent collecting garbage.")
          .tag("gc", collector.getName())
          .register(registry);
    }
    FunctionCounter.builder("process.cpu.seconds", this, unused -> cpuSeconds())
        .description("User and system CPU time.")
        .register(registry);
  }

  private static double cpuSeconds() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toMillis() / 1e3;
  }
}
