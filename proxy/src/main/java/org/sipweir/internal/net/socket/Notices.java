package org.sipweir.internal.net.socket;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.slf4j.LoggerFactory;

/** Tells the operator of trouble, at most twice a minute for each subject. Thread-safe. */
public final class Notices {
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final Telemetry telemetry;
  private final Map<String, Long> lastNanos = new HashMap<>();

  public Notices(Telemetry telemetry) {
    this.telemetry = telemetry;
  }

  /**
   * Reports trouble.
   *
   * @param subject a backend or listener, and never text from a peer
   */
  public void tell(String subject, String sentence) {
    if (isDue(subject)) {
      telemetry.event(subject, sentence);
    }
  }

  /** Reports an exception that no input should be able to cause. */
  public void bug(Throwable failure) {
    telemetry.count(Counter.INTERNAL_ERROR);
    if (isDue("")) {
      LoggerFactory.getLogger(Notices.class).error("internal error", failure);
    }
  }

  private synchronized boolean isDue(String subject) {
    long now = System.nanoTime();
    Long last = lastNanos.get(subject);
    if (last != null && now - last < QUIET_NANOS) {
      return false;
    }
    lastNanos.values().removeIf(then -> now - then >= QUIET_NANOS);
    lastNanos.put(subject, now);
    return true;
  }
}
