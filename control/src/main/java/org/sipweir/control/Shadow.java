package org.sipweir.control;

/**
 * In observe mode, the backlog that there would be had the refusals been made. The real one grows
 * without limit in overload, and judging by it would report every call as refused.
 */
final class Shadow {
  private static final double SMOOTHING = 0.01;

  private final Server server;
  private double level;
  private double admittedShare = 1;
  private long completed;
  private Mode mode = Mode.NORMAL;

  Shadow(Server server) {
    this.server = server;
  }

  /** The would-be backlog: it drains as the server works, and is never above the real one. */
  int backlog(int real) {
    long before = completed;
    completed = server.sum(Count.COMPLETED);
    level = Math.min(real, Math.max(0, level - (completed - before)));
    return (int) level;
  }

  Mode mode(Rule rule, int backlog) {
    mode = rule.next(mode, backlog, server.plan.thresholds);
    return mode;
  }

  void onAdmitted() {
    level += server.tallies.length;
    admittedShare += SMOOTHING * (1 - admittedShare);
  }

  void onOverruled() {
    admittedShare -= SMOOTHING * admittedShare;
  }

  /** Only the later requests of calls that would have been admitted count. */
  void onFollowed() {
    level += admittedShare * server.tallies.length;
  }
}
