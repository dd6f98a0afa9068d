package org.sipweir.control.internal.decide;

import java.util.random.RandomGenerator;
import org.sipweir.control.internal.util.Time;

/**
 * Spreads refused registrations over the time that it will take to serve all those still waiting.
 * They come back somewhat faster than they can be served, which keeps the registrar busy; those
 * refused again draw from the shorter time that is left.
 *
 * <p>Booking them one after another would be tidier but fails: Retry-After is in whole seconds, so
 * phones refused in the same instant would return in the same instant.
 */
public final class RetrySchedule {
  /** Any shorter, and whole seconds would bunch the returns. */
  private static final int LEAST_SPREAD_SECONDS = 3;

  /** Phones return in this share of the time needed, so that the registrar never idles. */
  private static final double OVERBOOKING = 0.85;

  /** No phone is kept out for longer than a short registration would have lasted. */
  private static final int MOST_SECONDS = 300;

  /** How many are due back in each coming second, as a ring. */
  private final int[] due = new int[MOST_SECONDS + 1];

  private long second;
  private int waiting;

  /** Books one registration, where {@code rate} a second can be served. */
  public int book(double rate, RandomGenerator random, long now) {
    long current = now / Time.SECOND;
    for (second = Math.max(second, current - due.length); second < current; second++) {
      int slot = (int) ((second + 1) % due.length);
      waiting -= due[slot];
      due[slot] = 0;
    }
    double spread =
        Math.min(MOST_SECONDS, Math.max(LEAST_SPREAD_SECONDS, OVERBOOKING * waiting / rate));
    int seconds = 1 + (int) (spread * random.nextDouble());
    due[(int) ((second + seconds) % due.length)]++;
    waiting++;
    return seconds;
  }
}
