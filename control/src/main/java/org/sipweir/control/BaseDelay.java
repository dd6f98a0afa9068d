package org.sipweir.control;

/**
 * The mean round trip with no queue. Any run of shorter round trips lowers it, but only requests
 * sent into a drained backlog may raise it; otherwise it would creep up through a long overload.
 *
 * <p>Overload leaves no such requests, so now and then a <em>survey</em> lets the backlog down for
 * a few samples, as BBR does. If the round trip falls with our backlog, what remains may be another
 * sender's queue, and is not believed. If twice running it does not fall, the delay was never a
 * queue.
 */
final class BaseDelay {
  private static final int SAMPLES = 8;
  private static final double MEMORY_SAMPLES = 16;
  private static final long SOON = 1_500 * Time.MILLI;
  private static final long ROUTINE = 10 * Time.SECOND;
  private static final long RARE = 60 * Time.SECOND;
  private static final long LONGEST_DRAIN = 1_500 * Time.MILLI;
  private static final double FLAT = 0.75;
  private static final double SLACK = 10.0 * Time.MILLI;

  /** L leaves the server this much work in hand, so a base too low by less does no harm. */
  private static final double HARMLESS = 80.0 * Time.MILLI;

  private static final double DWINDLED = 0.65;

  /** With no completion for this long, and a few service times, the server has run dry. */
  private static final double DRY = 20.0 * Time.MILLI;

  private enum Phase {
    WAITING,
    DRAINING,
    COLLECTING
  }

  private Phase phase = Phase.WAITING;
  private double base = Double.NaN;
  private double recent = Double.NaN;
  private double level = 1;
  private long refusedAt;
  private long dueAt;
  private long endedAt;
  private double capacityThen;
  private long phaseStart;
  private double loaded;

  /** The shortest round trip lately; in a survey, since it or the flat one before it began. */
  private double shortest;

  private boolean suspected;
  private long completedAt;
  private long sent;
  private long samples;
  private double sampleNanos;

  /** Nanoseconds; NaN until the first answer. */
  double nanos() {
    return base;
  }

  /** As {@link #nanos}, with 0 for unknown. */
  double orZero() {
    return Double.isNaN(base) ? 0 : base;
  }

  int drainedLevel() {
    return (int) level;
  }

  boolean draining() {
    return phase == Phase.DRAINING;
  }

  /** Round trips are about to be this much longer, because they will be measured differently. */
  void extend(double nanos) {
    base += nanos;
    recent += nanos;
  }

  /**
   * Takes in one tick.
   *
   * @param capacity the best estimate there is, in requests per second
   * @param reorder how far answers have lately been out of order
   * @param refusing whether work is being refused for the backlog, so that a survey is in order
   * @return whether a survey has shown that what seemed a queue was not one
   */
  boolean tick(
      Deltas deltas, double capacity, boolean refusing, int backlog, long reorder, long now) {
    learn(deltas);
    if (phase == Phase.WAITING) {
      level = Math.max(1, capacity * Time.seconds(orZero()) / 2);
      await(deltas, capacity, refusing, reorder, now);
      return false;
    }
    samples += deltas.of(Count.DRAINED_SAMPLES);
    sampleNanos += (double) deltas.of(Count.DRAINED_NANOS);
    if (phase == Phase.DRAINING) {
      drain(deltas, backlog, now);
    } else if (samples >= sent || now - phaseStart > 2 * loaded + 200.0 * Time.MILLI) {
      return conclude(capacity, reorder, now);
    }
    return false;
  }

  private void learn(Deltas deltas) {
    long count = deltas.of(Count.SAMPLES);
    if (count > 0) {
      double mean = deltas.of(Count.SAMPLE_NANOS) / (double) count;
      recent = Double.isNaN(recent) ? mean : blend(recent, mean, count);
      shortest = Math.min(shortest, mean);
      base = Double.isNaN(base) ? recent : Math.min(base, recent);
    }
  }

  private void await(Deltas deltas, double capacity, boolean refusing, long reorder, long now) {
    long count = deltas.of(Count.DRAINED_SAMPLES);
    if (count > 0 && !Double.isNaN(base)) {
      double mean = deltas.of(Count.DRAINED_NANOS) / (double) count;
      // One pause of the server, or of ourselves, must not count for much.
      base =
          mean < base ? blend(base, mean, count) : blend(base, Math.min(mean, 2 * base + SLACK), 1);
    }
    if (!refusing || Double.isNaN(base)) {
      return;
    }
    if (now - refusedAt > SOON) {
      dueAt = now + SOON;
      endedAt = now;
      capacityThen = 0;
      suspected = false;
    }
    refusedAt = now;
    capacityThen = Math.max(capacityThen, capacity);
    // A short base cannot be much too high. One that is too low makes the capacity dwindle, or
    // leaves no round trip anywhere near it.
    boolean doubtful =
        suspected
            || base + reorder > 4 * SLACK
            || shortest > base + 2 * HARMLESS
            || now - endedAt > RARE;
    boolean dwindled = capacity < DWINDLED * capacityThen && now - endedAt > SOON;
    if (!dwindled && !doubtful && now >= dueAt) {
      dueAt = now + SOON;
      shortest = Double.POSITIVE_INFINITY;
    } else if (dwindled || now >= dueAt) {
      phase = Phase.DRAINING;
      phaseStart = now;
      capacityThen = capacity;
      loaded = suspected ? Math.max(loaded, recent) : recent;
      shortest = suspected ? shortest : Double.POSITIVE_INFINITY;
      completedAt = now;
      sent = 0;
      samples = 0;
      sampleNanos = 0;
    }
  }

  private void drain(Deltas deltas, int backlog, long now) {
    sent += deltas.of(Count.DRAINED_SENT);
    if (deltas.of(Count.COMPLETED) > 0) {
      completedAt = now;
    }
    boolean dry = now - completedAt > DRY + base + 4 * Time.SECOND / capacityThen;
    if (sent >= SAMPLES || (dry && sent >= 2) || now - phaseStart > LONGEST_DRAIN) {
      phase = Phase.COLLECTING;
      phaseStart = now;
      level = -1;
    } else if (dry) {
      // What is left is lost, ringing or far away.
      level = backlog + 1;
      completedAt = now;
    }
  }

  private boolean conclude(double capacity, long reorder, long now) {
    phase = Phase.WAITING;
    endedAt = now;
    refusedAt = now;
    capacityThen = capacity;
    dueAt = now + ROUTINE;
    if (samples < 2) {
      return false;
    }
    // Where answers keep their order, the mean is no longer than the shortest.
    double drained = Math.min(sampleNanos / samples, shortest + reorder);
    boolean flat = drained > base + HARMLESS && drained >= FLAT * loaded;
    boolean raised = flat && suspected;
    suspected = flat && !suspected;
    if (flat || drained < FLAT * base - SLACK) {
      dueAt = now + (suspected ? SOON / 2 : SOON);
    }

    if (raised || drained < base) {
      base = drained;
      recent = Math.max(recent, base);
    }
    return raised;
  }

  private static double blend(double average, double mean, long count) {
    return average + (mean - average) * count / (count + MEMORY_SAMPLES);
  }
}
