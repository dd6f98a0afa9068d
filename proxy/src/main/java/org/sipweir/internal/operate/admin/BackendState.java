package org.sipweir.internal.operate.admin;

import java.time.Duration;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.Health;
import org.sipweir.internal.operate.metrics.TimeSeries;

/** A backend in one word. Unlike its mode, which may flip many times a second, this holds still. */
enum BackendState {
  DOWN,
  SILENT,
  DRAINING,
  OVERLOADED,
  NORMAL;

  /** How far back the rates and the state look. */
  static final Duration SPAN = Duration.ofSeconds(3);

  static BackendState of(BackendStatus backend, TimeSeries.Interval lately) {
    if (backend.health() != Health.UP) {
      return backend.health() == Health.DOWN ? DOWN : SILENT;
    }
    if (backend.draining()) {
      return DRAINING;
    }
    boolean refusing = lately.totals().refused() + lately.totals().wouldRefuse() > 0;
    return refusing || lately.busyShare() > 0 ? OVERLOADED : NORMAL;
  }
}
