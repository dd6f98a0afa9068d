package org.sipweir.control;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** What the {@link Governor} has concluded about a server. It writes; every pool reads. */
final class Plan {
  volatile Thresholds thresholds =
      new Thresholds(
          CapacityEstimate.FIRST_WINDOW / 2,
          CapacityEstimate.FIRST_WINDOW,
          2 * CapacityEstimate.FIRST_WINDOW);

  /** Requests per second; NaN until the server has been seen busy. */
  volatile double capacity = Double.NaN;

  /** The capacity that the thresholds stand on: a generous guess while there is no queue. */
  volatile double workingCapacity;

  /** A round trip longer than this has waited in a queue. */
  volatile long waitedNanos = Long.MAX_VALUE;

  /** A request sent into a backlog no larger than this meets no queue of ours. */
  volatile int drainedLevel = 1;

  /** Whether the backlog is being let down to {@link #drainedLevel}; see {@link BaseDelay}. */
  volatile boolean surveying;

  /** Whether INVITEs queue where 100s and other requests do not; see {@link RingAudit}. */
  volatile boolean callsQueueApart;

  volatile double resendProbability = 1;
  volatile Health health = Health.UP;

  /** What was sent before this instant, and has had no response, fell into a silence. */
  volatile long lostBefore;

  /** Whether only a real request can show that the server is back. */
  volatile boolean needsTrials;

  /** Requests and copies that may go to a server that is getting nowhere. Any pool takes them. */
  final AtomicInteger trials = new AtomicInteger();

  final AtomicInteger trialResends = new AtomicInteger();

  /** By kind, the rate above which the server refuses; infinite if it does not. */
  final AtomicReferenceArray<Double> rateLimits =
      new AtomicReferenceArray<>(
          new Double[] {
            Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY
          });

  volatile Readings readings = Readings.NONE;

  /** Takes one from {@code tokens} if there is one. */
  static boolean take(AtomicInteger tokens) {
    int left = tokens.get();
    return left > 0 && tokens.compareAndSet(left, left - 1);
  }

  /** The slowly changing figures; rates are per second. */
  record Readings(
      double offeredRate,
      double admittedRate,
      double inDialogRate,
      double completedRate,
      double baseSeconds,
      double bound,
      Behaviour predicted,
      Behaviour measured) {
    static final Readings NONE =
        new Readings(0, 0, 0, 0, Double.NaN, Double.NaN, Figures.IDLE, Figures.IDLE);
  }
}
