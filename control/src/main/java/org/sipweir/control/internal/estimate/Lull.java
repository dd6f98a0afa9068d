package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.Nullable;

/**
 * A run of round trips that are all {@link PathDelay#NEAR near}, which shows that the path is short
 * and even. A loaded server gives such runs when it has a moment to spare, and so does one whose
 * flood is just about to begin. A {@link TripBatch} would drown them in the waits around them.
 *
 * <p>Jitter gives them too, by chance. So each doubling of the trips that came before asks for one
 * more in the run. With 15 ms of jitter, one is then ever accepted on about 1 path in 1,000.
 */
final class Lull {
  /** The run that is enough at the very start. */
  private static final int LEAST = 4;

  private final double[] latest = new double[TripBatch.LEAST];
  private long trips;
  private long run;

  /** Takes in a round trip, and gives the level of the last few if they are beyond chance. */
  @Nullable Level add(long nanos) {
    trips++;
    if (nanos >= PathDelay.NEAR) {
      run = 0;
      return null;
    }
    latest[(int) (run++ % latest.length)] = (double) nanos;
    boolean telling = Math.pow(2, (double) run - LEAST) > (double) (trips - run);
    return telling && run >= LEAST ? Level.of(latest, (int) Math.min(run, latest.length)) : null;
  }
}
