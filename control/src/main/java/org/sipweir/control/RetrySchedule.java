package org.sipweir.control;

import java.util.random.RandomGenerator;

/**
 * Books refused registrations into the future, at a little more than the rate at which they can be
 * served. Too tight a schedule mends itself, as those refused again join its end; too loose a one
 * would leave the registrar idle.
 */
final class RetrySchedule {
  private static final double OVERBOOKING = 1.2;
  private static final double SCATTER = 0.2;
  private static final double LEAST_SCATTER_SECONDS = 3;
  private static final long MOST = 300 * Time.SECOND;

  /** With no refusal for this long, those who were booked are not coming. */
  private static final long STORM_OVER = 10 * Time.SECOND;

  private long bookedUntil;
  private long bookedAt;

  /** Books one registration, where {@code rate} a second can be served. */
  int book(double rate, RandomGenerator random, long now) {
    long from = now - bookedAt > STORM_OVER ? now : Math.max(now, bookedUntil);
    bookedAt = now;
    bookedUntil = Math.min(now + MOST, from + (long) (Time.SECOND / (OVERBOOKING * rate)));
    double wait = Time.seconds(bookedUntil - now);
    double scatter = Math.max(LEAST_SCATTER_SECONDS, wait * SCATTER);
    return 1 + (int) (Math.max(0, wait - scatter) + scatter * random.nextDouble());
  }
}
