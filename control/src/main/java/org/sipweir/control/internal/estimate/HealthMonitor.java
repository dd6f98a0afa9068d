package org.sipweir.control.internal.estimate;

import org.sipweir.control.Health;
import org.sipweir.control.internal.observe.Liveness;
import org.sipweir.control.internal.util.Time;

/**
 * Whether a server is alive. Any response to new work or to a probe says so, whatever its status.
 * Silence counts only when several requests have gone unanswered and the server is not working
 * through older ones.
 */
final class HealthMonitor {
  /** Just under T1, so that a probe can clear the server before its silence counts. */
  private static final long SUSPECT_AFTER = 400 * Time.MILLI;

  /** By now a request and its first copy have both gone unanswered. */
  private static final long SILENT_AFTER = Time.SECOND;

  /** And by now the second copy, with time left to fail over before a caller gives up. */
  private static final long DOWN_AFTER = 1_750 * Time.MILLI;

  /** Distance excuses silence for two round trips, but ringing must not pass for distance. */
  private static final double MOST_ALLOWED_FOR_DISTANCE = 500.0 * Time.MILLI;

  /** One or two may simply have been lost. */
  private static final int LEAST_UNANSWERED = 3;

  /** A port that has not been found closed for this long, though probed, is open again. */
  private static final long REOPENED = 500 * Time.MILLI;

  /** A server that has never answered anything is tried with real requests this seldom. */
  private static final long STRANGER_TRIAL_INTERVAL = 10 * Time.SECOND;

  private Liveness.Reading last = new Liveness.Reading(0, 0, 0, 0, false);
  private Health health = Health.UP;
  private boolean needsTrials;
  private long askedAt;
  private long unanswered;
  private long downAt;

  Health health() {
    return health;
  }

  /**
   * Whether it is down and ignores probes, so that only a real request can show that it is back.
   */
  boolean needsTrials() {
    return needsTrials;
  }

  boolean isSuspect(long now) {
    return health != Health.UP || (unanswered > 0 && now - askedAt > SUSPECT_AFTER);
  }

  void update(Liveness.Reading signs, double baseSeconds, long now) {
    boolean heard = signs.heardAt() > last.heardAt();
    if (heard && signs.heardAt() > signs.unreachableAt()) {
      health = Health.UP;
    }
    if (heard || (signs.progressedAt() > last.progressedAt() && health == Health.UP)) {
      unanswered = 0;
    } else {
      askedAt = unanswered == 0 ? now : askedAt;
      unanswered += signs.asked();
    }
    boolean closed =
        signs.unreachableAt() > last.unreachableAt() && signs.unreachableAt() >= signs.heardAt();
    double distance = Math.min(MOST_ALLOWED_FOR_DISTANCE, 2 * baseSeconds * Time.SECOND);
    double silence = unanswered < LEAST_UNANSWERED ? 0 : now - askedAt - distance;
    if (health != Health.DOWN && (closed || silence >= DOWN_AFTER)) {
      health = Health.DOWN;
      downAt = now;
    } else if (health == Health.UP && silence >= SILENT_AFTER) {
      health = Health.SILENT;
    }
    last = signs;
    needsTrials =
        health == Health.DOWN
            && !signs.answersProbes()
            && now - signs.unreachableAt() > REOPENED
            && isTrialTime(now - downAt);
  }

  private boolean isTrialTime(long sinceDown) {
    return last.heardAt() > 0
        ? sinceDown > 0
        : sinceDown > STRANGER_TRIAL_INTERVAL && sinceDown % STRANGER_TRIAL_INTERVAL < Time.SECOND;
  }
}
