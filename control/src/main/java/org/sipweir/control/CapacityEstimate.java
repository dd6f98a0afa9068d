package org.sipweir.control;

/**
 * A server's capacity: completions per second of the time in which it had a queue. A lightly used
 * server shows none, so without a queue the estimate can only rise, and the thresholds stand on a
 * guess of twice the throughput.
 *
 * <p>The average is long, to be steady, but is dropped as soon as a short one contradicts it.
 */
final class CapacityEstimate {
  /** The threshold H for a server of which nothing is known. */
  static final int FIRST_WINDOW = 128;

  /** With fewer requests than this outstanding, a long round trip is just a slow request. */
  private static final int LEAST_QUEUE = 3;

  private static final double FIRST_SECONDS = 0.08;
  private static final double LEAST_MEMORY_SECONDS = 1.5;
  private static final double MOST_MEMORY_SECONDS = 5;
  private static final double MEMORY_COMPLETIONS = 600;
  private static final double RECENT_SECONDS = 0.25;
  private static final double SIGMAS = 3;
  private static final double SUDDEN_FALL = 0.6;
  private static final double SUDDEN_RISE = 1.6;
  private static final long STALE = 500 * Time.MILLI;
  private static final double GUESS_DOUBLING = 10.0 * Time.SECOND;

  private final Average throughput = new Average(RECENT_SECONDS);
  private double completions;
  private double busySeconds;
  private double recentCompletions;
  private double recentSeconds;
  private double capacity = Double.NaN;
  private double former = Double.NaN;
  private boolean delayed;
  private boolean queueing;
  private long queuedAt;
  private double pendingSeconds;

  /** Takes in one tick: what was completed in it, and how many of its samples had waited. */
  void tick(long completed, long samples, long waited, int backlog, double seconds, long now) {
    throughput.add((double) completed, seconds);
    if (samples > 0) {
      delayed = 2 * waited >= samples;
    }
    // Time with no completion counts only once one follows: a dead server is not a slow one.
    pendingSeconds = queueing ? pendingSeconds + seconds : 0;
    if (completed > 0) {
      // A tick that emptied the backlog may include idle time, and so can only raise the estimate.
      if (queueing && (backlog > 0 || completed > capacity * pendingSeconds)) {
        onBusy(completed, pendingSeconds);
      }
      pendingSeconds = 0;
      queueing = delayed && backlog >= LEAST_QUEUE;
    }
    queueing &= backlog > 0;
    if (queueing) {
      queuedAt = now;
    } else if (now - queuedAt > STALE && throughput.rate() > SUDDEN_RISE * capacity) {
      forget();
    }
  }

  /** Requests per second; NaN until the server has been seen busy. */
  double capacity() {
    return capacity;
  }

  double throughput() {
    return throughput.rate();
  }

  /** The capacity to set thresholds by, where H holds {@code windowSeconds} of work. */
  double working(double windowSeconds, long now) {
    double first = FIRST_WINDOW / windowSeconds;
    double guess = 2 * throughput.rate();
    double last = Double.isNaN(capacity) ? former : capacity;
    if (Double.isNaN(last)) {
      return Math.max(first, guess);
    }
    if (!Double.isNaN(capacity) && now - queuedAt <= STALE) {
      return capacity;
    }
    double faded = Math.min(first, last * Math.pow(2, (now - queuedAt) / GUESS_DOUBLING));
    return Math.max(last, Math.max(faded, guess));
  }

  /** The queue is gone or stuck for a reason that says nothing of capacity. */
  void pause(long now) {
    queueing = false;
    delayed = false;
    queuedAt = now;
  }

  void forget() {
    former = Double.isNaN(capacity) ? former : capacity;
    capacity = Double.NaN;
    completions = 0;
    busySeconds = 0;
    recentCompletions = 0;
    recentSeconds = 0;
  }

  private void onBusy(long completed, double seconds) {
    double memory =
        Double.isNaN(capacity)
            ? MOST_MEMORY_SECONDS
            : Math.max(
                LEAST_MEMORY_SECONDS, Math.min(MOST_MEMORY_SECONDS, MEMORY_COMPLETIONS / capacity));
    double kept = Math.exp(-seconds / memory);
    completions = completions * kept + completed;
    busySeconds = busySeconds * kept + seconds;
    recentCompletions += completed;
    recentSeconds += seconds;
    if (recentSeconds >= RECENT_SECONDS) {
      double expected = capacity * recentSeconds;
      boolean significant = Math.abs(recentCompletions - expected) > SIGMAS * Math.sqrt(expected);
      if (significant && recentCompletions < SUDDEN_FALL * expected) {
        completions = recentCompletions;
        busySeconds = recentSeconds;
      }
      if (significant || Double.isNaN(expected) || expected > 4 * SIGMAS * SIGMAS) {
        recentCompletions = 0;
        recentSeconds = 0;
      }
    }
    if (!Double.isNaN(capacity) || (busySeconds >= FIRST_SECONDS && completions >= LEAST_QUEUE)) {
      capacity = completions / busySeconds;
    }
  }
}
