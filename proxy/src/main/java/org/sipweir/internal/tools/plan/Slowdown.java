package org.sipweir.internal.tools.plan;

import java.util.stream.IntStream;
import org.sipweir.model.Fluid;

/** How long an unprotected server can run slow and still come back, by the {@link Fluid} model. */
final class Slowdown {
  private static final int SLOTS_PER_T1 = 50;

  /** The life of a transaction, in slots. No request is resent later than this. */
  private static final int LIFETIME = 64 * SLOTS_PER_T1;

  /** Lifetimes to wait after the slowdown. On the edge, the queue swings long before it decides. */
  private static final int SETTLING = 16;

  /** The longest slowdown tried, in T1: over an hour at SIP's usual timer. */
  private static final int LONGEST = 8192;

  /** A server that can carry an original and all six copies comes back from anything. */
  private static final int MOST_COPIES = 7;

  private Slowdown() {}

  /**
   * The longest spell at {@code slowCapacity} after which the queue drains, to a fiftieth of t1.
   *
   * @return 0 if the server cannot carry the load anyway; infinity if no spell is too long
   */
  static double longestSurvived(double offered, double capacity, double slowCapacity, double t1) {
    if (offered >= capacity) {
      return 0;
    }
    if (offered <= slowCapacity || MOST_COPIES * offered < capacity) {
      return Double.POSITIVE_INFINITY;
    }
    double load = offered / capacity;
    double slowShare = slowCapacity / capacity;
    int survived = 0;
    int fatal = SLOTS_PER_T1;
    while (recovers(load, slowShare, fatal)) {
      survived = fatal;
      fatal = Math.min(2 * fatal, LONGEST * SLOTS_PER_T1);
      if (fatal == survived) {
        return LONGEST * t1;
      }
    }
    while (fatal - survived > 1) {
      int middle = (survived + fatal) / 2;
      if (recovers(load, slowShare, middle)) {
        survived = middle;
      } else {
        fatal = middle;
      }
    }
    return survived * t1 / SLOTS_PER_T1;
  }

  /** Runs in units of one slot and of the work that the server normally does in it. */
  private static boolean recovers(double load, double slowShare, int slowSlots) {
    Fluid run =
        Fluid.scenario(load, 1, SLOTS_PER_T1)
            .slowdown(slowShare, slowSlots)
            .solve(1, slowSlots + SETTLING * LIFETIME);
    // A queue that peaks lower than a lifetime ago provokes fewer copies, so it goes on shrinking.
    return run.drainedAt().isPresent()
        || peak(run, run.slots()) < peak(run, run.slots() - LIFETIME) - 1e-6;
  }

  private static double peak(Fluid run, int until) {
    return IntStream.range(until - LIFETIME, until).mapToDouble(run::queue).max().orElseThrow();
  }
}
