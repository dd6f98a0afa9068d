package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Backlog;

/**
 * A server's capacity: completions per second of the time in which it had a queue. The average is
 * long, to be steady, but is dropped as soon as a short one contradicts it.
 */
final class Capacity {
  /** So many completions give the rate within 4%, even if service times are exponential. */
  private static final double MEMORY_COMPLETIONS = 600;

  /** A large server is averaged over several cycles of the hysteresis all the same. */
  private static final double LEAST_MEMORY_SECONDS = 1.5;

  /** A small server is followed within this time, at the price of more noise. */
  private static final double MOST_MEMORY_SECONDS = 5;

  /** The short average covers about one cycle of the hysteresis. */
  private static final double RECENT_SECONDS = 0.25;

  /** It contradicts the long one only beyond chance. */
  private static final double SIGMAS = 3;

  /** And only by more than a shift between cheap and costly requests explains. */
  private static final double SUDDEN = 1.6;

  private double completions;
  private double busySeconds;
  private double recentCompletions;
  private double recentSeconds;
  private double pendingSeconds;

  /** By how many the count of completions may be off at any instant. */
  private double lump;

  /** Requests per second; NaN until the server has been seen busy. */
  double perSecond() {
    return completions / busySeconds;
  }

  /** Starts afresh from so many completions in so long a busy time; 0 and 0 for none. */
  void restart(double completed, double seconds) {
    completions = completed;
    busySeconds = seconds;
    clearRecent();
    pendingSeconds = 0;
  }

  /** Forgets a capacity that the server has far exceeded without a queue. */
  void onThroughput(double perSecond) {
    if (perSecond > SUDDEN * perSecond()) {
      restart(0, 0);
    }
  }

  /** Takes in a tick throughout which the server had a queue, or else one that proves nothing. */
  void update(boolean busy, Backlog.Reading backlog, double seconds) {
    long completed = backlog.completed();
    lump = Math.max(backlog.stride(), backlog.straggle());
    // Time with no completion counts only once one follows: a dead server is not a slow one.
    pendingSeconds = busy ? pendingSeconds + seconds : 0;
    if (pendingSeconds > 0 && completed > 0) {
      add(completed, pendingSeconds);
      pendingSeconds = 0;
    }
  }

  private void add(long completed, double seconds) {
    double memory = busySeconds > 0 ? MEMORY_COMPLETIONS / perSecond() : MOST_MEMORY_SECONDS;
    memory = Math.max(LEAST_MEMORY_SECONDS, Math.min(MOST_MEMORY_SECONDS, memory));
    double kept = Math.exp(-seconds / memory);
    completions = completions * kept + completed;
    busySeconds = busySeconds * kept + seconds;

    recentCompletions += completed;
    recentSeconds += seconds;
    if (recentSeconds < RECENT_SECONDS) {
      return;
    }
    double expected = perSecond() * recentSeconds;
    boolean significant =
        Math.abs(recentCompletions - expected) > SIGMAS * Math.sqrt(expected) + lump;
    if (significant && SUDDEN * recentCompletions < expected) {
      restart(recentCompletions, recentSeconds);
    } else if (significant || expected > 4 * SIGMAS * SIGMAS + 2 * lump) {
      // With fewer expected than this, even a halving would not yet be significant.
      clearRecent();
    }
  }

  private void clearRecent() {
    recentCompletions = 0;
    recentSeconds = 0;
  }
}
