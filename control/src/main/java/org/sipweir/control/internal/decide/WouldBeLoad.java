package org.sipweir.control.internal.decide;

import org.sipweir.control.Mode;
import org.sipweir.control.Thresholds;
import org.sipweir.control.internal.observe.Backlog;

/**
 * In observe mode, the load that there would be had the refusals been made. The real one grows
 * without limit in overload, and judging by it would report every call as refused.
 */
final class WouldBeLoad {
  /** The admitted share is that of about the last hundred decisions. */
  private static final double SMOOTHING = 0.01;

  private final Backlog real;
  private final int pools;
  private double level;
  private double admittedShare = 1;
  private long completed;
  private Mode mode = Mode.NORMAL;

  WouldBeLoad(Backlog real, int pools) {
    this.real = real;
    this.pools = pools;
  }

  /** The would-be backlog: it drains as the server works, and is never above the real one. */
  int backlog() {
    long before = completed;
    completed = real.completed();
    level = Math.min(real.size(), Math.max(0, level - (completed - before)));
    return (int) level;
  }

  /** Of the calls that are really in progress, those that would have been admitted. */
  int calls(int inProgress) {
    return (int) Math.round(admittedShare * inProgress);
  }

  Mode mode(Rule rule, int backlog, Thresholds thresholds) {
    mode = rule.next(mode, backlog, thresholds);
    return mode;
  }

  void onAdmitted() {
    level += pools;
    admittedShare += SMOOTHING * (1 - admittedShare);
  }

  void onOverruled() {
    admittedShare -= SMOOTHING * admittedShare;
  }

  /** Only the later requests of calls that would have been admitted count. */
  void onFollowed() {
    level += admittedShare * pools;
  }
}
