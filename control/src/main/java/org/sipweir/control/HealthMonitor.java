package org.sipweir.control;

/**
 * Whether a server is alive. Any response to new work or to a probe says so, whatever its status.
 * Silence counts only when several requests have gone unanswered and the server is not working
 * through older ones; an unanswered probe counts only if the server has ever answered one.
 */
final class HealthMonitor {
  private static final long SUSPICIOUS = 400 * Time.MILLI;
  private static final long SILENT_AFTER = Time.SECOND;
  private static final long DOWN_AFTER = 1_750 * Time.MILLI;
  private static final long MOST_ALLOWED_FOR_DISTANCE = 500 * Time.MILLI;
  private static final long PROBE_INTERVAL = 250 * Time.MILLI;
  private static final long IDLE_PROBE_INTERVAL = 700 * Time.MILLI;
  private static final long IGNORED_PROBE_INTERVAL = 5 * Time.SECOND;
  private static final int LEAST_UNANSWERED = 3;

  /** How often a server that has never answered anything is tried with a real request. */
  private static final long STRANGER_TRIAL_INTERVAL = 10 * Time.SECOND;

  private final Server server;
  private final Plan plan;
  private long heardAt;
  private long progressedAt;
  private long unreachableAt;
  private long askedAt;
  private long unanswered;
  private long probedAt;
  private long triedAt;
  private boolean answersProbes;

  HealthMonitor(Server server) {
    this.server = server;
    plan = server.plan;
  }

  void tick(long asked, double baseNanos, long now) {
    long heard = server.greatest(Mark.HEARD);
    long progressed = server.greatest(Mark.PROGRESSED);
    long unreachable = server.greatest(Mark.UNREACHABLE);
    answersProbes = server.greatest(Mark.PROBE_HEARD) > 0;
    if (heard > heardAt && plan.health != Health.UP && heard > unreachable) {
      plan.lostBefore = firstHeardSent();
      plan.health = Health.UP;
    }
    if (heard > heardAt || (progressed > progressedAt && plan.health == Health.UP)) {
      unanswered = 0;
    } else {
      ask(asked, now);
    }
    if (unreachable > unreachableAt && unreachable >= heard && plan.health != Health.DOWN) {
      goDown(now);
    }
    heardAt = heard;
    progressedAt = progressed;
    unreachableAt = unreachable;

    double silence = now - askedAt - Math.min(MOST_ALLOWED_FOR_DISTANCE, 2 * baseNanos);
    if (unanswered >= LEAST_UNANSWERED && plan.health != Health.DOWN) {
      if (silence >= DOWN_AFTER) {
        goDown(now);
      } else if (silence >= SILENT_AFTER) {
        plan.health = Health.SILENT;
      }
    }
    decideOnTrials(now);
  }

  /**
   * Whether to send a probe now.
   *
   * @param watchIdle whether to probe an idle server, which pays only if there is another to use
   */
  boolean probeDue(boolean watchIdle, long now) {
    long interval;
    if (plan.health != Health.UP || (unanswered > 0 && now - askedAt > SUSPICIOUS)) {
      interval = PROBE_INTERVAL;
    } else if (watchIdle && (now - heardAt > IDLE_PROBE_INTERVAL || !answersProbes)) {
      interval = answersProbes || heardAt == 0 ? IDLE_PROBE_INTERVAL : IGNORED_PROBE_INTERVAL;
    } else {
      return false;
    }
    return now - probedAt >= interval;
  }

  void onProbe(long now) {
    probedAt = now;
    if (answersProbes) {
      ask(1, now);
    }
  }

  private void ask(long count, long now) {
    if (unanswered == 0) {
      askedAt = now;
    }
    unanswered += count;
  }

  private void goDown(long now) {
    plan.health = Health.DOWN;
    triedAt = now;
    plan.needsTrials = false;
  }

  private void decideOnTrials(long now) {
    boolean open = now - unreachableAt > 2 * PROBE_INTERVAL;
    if (plan.health != Health.DOWN || answersProbes || !open) {
      plan.needsTrials = false;
    } else if (heardAt > 0) {
      plan.needsTrials = now > triedAt;
    } else {
      long sinceDown = now - triedAt;
      plan.needsTrials =
          sinceDown > STRANGER_TRIAL_INTERVAL && sinceDown % STRANGER_TRIAL_INTERVAL < Time.SECOND;
    }
  }

  /** A server that was only paused answers the oldest first, and then nothing was lost. */
  private long firstHeardSent() {
    long first = Long.MAX_VALUE;
    for (Tally tally : server.tallies) {
      if (tally.get(Mark.HEARD) > heardAt) {
        first = Math.min(first, tally.get(Mark.HEARD_SENT));
      }
    }
    return first;
  }
}
