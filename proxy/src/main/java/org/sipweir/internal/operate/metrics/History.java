package org.sipweir.internal.operate.metrics;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.Mode;
import org.sipweir.control.PoolStatus;
import org.sipweir.internal.operate.metrics.TimeSeries.Sample;

/** The recent past of the proxy and of each present backend. Owned by the admin thread. */
public final class History {
  /** How far back the ratios of RFC 6076 look. */
  public static final Duration RATIO_SPAN = Duration.ofMinutes(1);

  private final Recorder recorder;
  private final TimeSeries proxy;
  private Map<String, TimeSeries> backends = Map.of();

  public History(Recorder recorder, PoolStatus pool, long nowNanos) {
    this.recorder = recorder;
    this.proxy = new TimeSeries(sampleOf(pool, nowNanos));
    sampleBackends(pool, nowNanos);
  }

  /** To be called once a second. */
  public void sample(PoolStatus pool, long nowNanos) {
    proxy.add(sampleOf(pool, nowNanos));
    sampleBackends(pool, nowNanos);
  }

  public TimeSeries proxy() {
    return proxy;
  }

  /** Null if there was no such backend at the last sample. */
  public @Nullable TimeSeries backend(String name) {
    return backends.get(name);
  }

  /** The backend's track, which is still empty if the backend has only just been added. */
  public TimeSeries backend(BackendStatus backend) {
    TimeSeries known = backends.get(backend.name());
    return known != null ? known : new TimeSeries(sampleOf(backend, 0));
  }

  private void sampleBackends(PoolStatus pool, long nowNanos) {
    Map<String, TimeSeries> present = new HashMap<>();
    for (BackendStatus backend : pool.backends()) {
      Sample sample = sampleOf(backend, nowNanos);
      TimeSeries track = backends.get(backend.name());
      if (track == null) {
        track = new TimeSeries(sample);
      } else {
        track.add(sample);
      }
      present.put(backend.name(), track);
    }
    backends = present;
  }

  private Sample sampleOf(PoolStatus pool, long nowNanos) {
    int backlog = pool.backends().stream().mapToInt(BackendStatus::backlog).sum();
    int calls = pool.backends().stream().mapToInt(backend -> backend.calls().count()).sum();
    return new Sample(
        nowNanos, WorkTotals.of(pool, recorder), 0, backlog, null, Double.NaN, calls, Double.NaN);
  }

  private Sample sampleOf(BackendStatus backend, long nowNanos) {
    return new Sample(
        nowNanos,
        WorkTotals.of(backend, recorder.recorderOf(backend.name())),
        backend.secondsIn(Mode.OVERLOAD) + backend.secondsIn(Mode.BLOCKING),
        backend.backlog(),
        backend.thresholds(),
        backend.capacity(),
        backend.calls().count(),
        backend.calls().limit());
  }
}
