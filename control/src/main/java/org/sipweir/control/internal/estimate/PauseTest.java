package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * Tells a wait for the CPU from a wait in a queue, such as chance makes at any slow server. A
 * request waits in no queue if it has none ahead of it, or overtakes them. If such requests are
 * late all the same, the delay is that of the calls in progress.
 *
 * <p>Sparse calls leave pauses by themselves. One is made on purpose only when the server has been
 * late for longer than chance keeps one busy under its capacity. It ends when the answers are no
 * longer late, so a server with a queue idles for one round trip.
 *
 * <p>A server that <em>names</em> itself in its audio is paused in a rush too, before that lets in
 * calls that cannot be taken back.
 */
final class PauseTest {
  /**
   * One in four may have met an ACK or been slow by chance, but not so many more than the others.
   */
  private static final int PROOF = 9;

  /** An answer that a queue explains outweighs so many that it does not. */
  private static final int REBUTTAL = 2;

  /** A request has overtaken the queue if it took under this share of the queue's time. */
  private static final double OVERTAKING = 0.33;

  /** So much of a path may be the server's own work on an INVITE, at 20 calls a second. */
  private static final long SLOW_SERVICE = 50 * Time.MILLI;

  /** At 0.7 of capacity, chance all but never keeps a server late for this many requests. */
  private static final int STANDING_REQUESTS = 192;

  /** A pause that has not emptied the backlog in this time, and twice the delay, is given up. */
  private static final long PATIENCE = Time.SECOND;

  /** Each pause is twice as far from the next, up to the interval of the routine drains. */
  private static final long LONGEST_REST = 30 * Time.SECOND;

  /** In a rush so many calls are rest enough, where a second would let in far too many. */
  private static final int REST_CALLS = 4;

  private long rest = Time.SECOND;
  private long restUntil;

  /** The calls admitted since the last pause. */
  private long admitted;

  /** When the pause began or last made progress; 0 if there is none. */
  private long pausedAt;

  private int evidence;
  private boolean late;
  private long answeredAt;

  /** The requests sent or refused since the server was last neither late nor a bottleneck. */
  private long standing;

  private long sent;

  /** Whether the delay has outlasted a pause. */
  boolean isPassed() {
    return evidence >= PROOF;
  }

  boolean isPausing() {
    return pausedAt > 0;
  }

  /** Whether the last round trip was late. */
  boolean isLate() {
    return late;
  }

  /** Whether the server has been busy for longer than chance explains. */
  boolean isStanding() {
    return standing >= STANDING_REQUESTS;
  }

  /** Takes in one tick, in which the count of calls may be growing in a {@code rush}. */
  void update(
      Observation seen,
      boolean named,
      SchedulingDelay delay,
      Estimate.SetUp setUp,
      boolean rush,
      boolean mayPause) {
    pausedAt = mayPause ? pausedAt : 0;
    for (Trip trip : delay.latestTrips()) {
      late = named ? delay.mayHaveWaited(trip) : delay.hasWaited(trip);
      hear(trip, delay, seen.now());
      if (setUp.bottleneck() && mayPause && !isPausing() && trip.departure().ahead() > 0) {
        double queue = (trip.departure().ahead() - setUp.inTransit()) / setUp.capacity();
        weigh(late && Time.seconds(trip.nanos() - delay.path().nanos()) < OVERTAKING * queue);
      }
    }
    late |= delay.isAlarmed();
    boolean busy = setUp.bottleneck() || (delay.isLate() && late);
    standing = busy ? standing + seen.backlog().sent() - sent + seen.refused() : 0;
    sent = seen.backlog().sent();
    boolean sudden = named && rush;
    admitted = isPausing() ? 0 : admitted + seen.admittedCalls();
    restUntil = sudden && admitted >= REST_CALLS ? 0 : restUntil;
    pause(mayPause && (sudden || isStanding() || setUp.bottleneck()), delay, seen.now());
  }

  private void hear(Trip trip, SchedulingDelay delay, long now) {
    // Probes are no backlog, but at a slow server they queue behind each other all the same.
    boolean followed = trip.sentAt() < answeredAt;
    // At a near one they do not, and of those that overlap one is as good as if it had gone alone.
    answeredAt = followed && delay.path().isNear() ? answeredAt : trip.answeredAt();
    boolean probe = trip.witness() == Witness.PROBE;
    // A long path is seldom empty, but what was ahead on it may have left before a request arrived.
    boolean alone = !probe && trip.behindNanos() <= delay.path().nanos() - SLOW_SERVICE;
    // A pause empties any queue within a few probes, even if the backlog never says so.
    if (alone || trip.departure().ahead() == 0 || (isPausing() && probe && !followed)) {
      if (alone || !(late && followed)) {
        weigh(late);
      }
      pausedAt = isPausing() ? now : 0;
    }
  }

  private void pause(boolean warranted, SchedulingDelay delay, long now) {
    if (!isPausing()) {
      pausedAt = delay.isLate() && late && warranted && now >= restUntil ? now : 0;
    } else if ((!late && evidence == 0) || now - pausedAt > PATIENCE + 2 * delay.nanos()) {
      pausedAt = 0;
      restUntil = now + rest;
      rest = Math.min(LONGEST_REST, 2 * rest);
    }
  }

  private void weigh(boolean unexplained) {
    evidence = unexplained ? evidence + 1 : Math.max(0, evidence - REBUTTAL);
  }
}
