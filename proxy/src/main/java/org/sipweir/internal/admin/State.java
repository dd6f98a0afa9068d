package org.sipweir.internal.admin;

import java.time.Duration;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.Health;
import org.sipweir.internal.metrics.Track;

/** A backend in one word. Unlike its mode, which may flip many times a second, this holds still. */
enum State {
  DOWN,
  SILENT,
  DRAINING,
  OVERLOADED,
  NORMAL;

  /** How far back the rates and the state look. */
  static final Duration SPAN = Duration.ofSeconds(3);

  static State of(BackendStatus backend, Track.Span lately) {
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
