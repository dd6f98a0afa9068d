package org.sipweir.internal.operate.metrics;

import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.Map;

/**
 * Exports the delay histograms. Micrometer's own timers would read a clock on the packet path, and
 * would have to be loaded before the first call could pass.
 */
final class DelayCollector implements MultiCollector {
  private final Map<String, Meters<BackendMeters.Snapshot>> backends;

  /** Exports whichever backends the map holds at each scrape. */
  DelayCollector(Map<String, Meters<BackendMeters.Snapshot>> backends) {
    this.backends = backends;
  }

  @Override
  public MetricSnapshots collect() {
    HistogramSnapshot.Builder sessions =
        family("session_request", "SRD of RFC 6076: INVITE to its first response other than 100.");
    HistogramSnapshot.Builder registrations =
        family("registration_request", "RRD of RFC 6076: REGISTER to its 2xx.");
    HistogramSnapshot.Builder disconnects =
        family("session_disconnect", "SDD of RFC 6076: BYE to its 2xx.");
    backends.forEach(
        (name, meters) -> {
          BackendRecorder delays = meters.snapshot().recorder();
          Labels backend = Labels.of("backend", name);
          sessions.dataPoint(point(delays.sessionSucceededDelay, backend.add("result", "success")));
          sessions.dataPoint(point(delays.sessionFailedDelay, backend.add("result", "failure")));
          registrations.dataPoint(point(delays.registrationDelay, backend));
          disconnects.dataPoint(point(delays.disconnectDelay, backend));
        });
    return MetricSnapshots.of(sessions.build(), registrations.build(), disconnects.build());
  }

  private static HistogramSnapshot.Builder family(String name, String help) {
    return HistogramSnapshot.builder()
        .name("sipweir_backend_" + name + "_delay_seconds")
        .help(help);
  }

  private static HistogramDataPointSnapshot point(DelayHistogram histogram, Labels labels) {
    return HistogramDataPointSnapshot.builder()
        .labels(labels)
        .classicHistogramBuckets(
            ClassicHistogramBuckets.of(DelayHistogram.boundsSeconds(), histogram.counts()))
        .sum(histogram.sumSeconds())
        .build();
  }
}
