package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.util.Time;

/**
 * The rate of one kind of new work above which a server answers 503 at once, and so shows no delay.
 * This is a stepped throttle: after refusals the limit is a little above what the server took in
 * the last second, and each half second without any raises it by a growing step.
 *
 * <p>A 503 with Retry-After speaks of the server, and a few are enough. Bare ones may each have a
 * reason of their own: they count only if they are many, and stop counting if sending less does not
 * make them rarer.
 */
final class RateLimit {
  /** Servers count their caps by the second, so the window is ten slots of a tenth. */
  private static final long SLOT = 100 * Time.MILLI;

  private static final int SLOTS = 10;

  /** Half a window, by when the last change shows. */
  private static final long STEP = 500 * Time.MILLI;

  /** Sending this much more than the server took keeps it at its cap, whatever the phase. */
  private static final double MARGIN = 0.08;

  /** Growth doubles from the first to the most, so a lifted cap is forgotten within seconds. */
  private static final double FIRST_GROWTH = 0.04;

  private static final double MOST_GROWTH = 3;

  /** Two requests in each step, to see whether the server takes any. */
  private static final double LEAST_RATE = 4;

  /** So many 503s with Retry-After in a second, and this share, are no single trunk's trouble. */
  private static final int LEAST_EXPLICIT = 3;

  private static final double LEAST_EXPLICIT_SHARE = 0.05;

  /** Bare ones are common on congested routes, and must be more than those give. */
  private static final int LEAST_BARE = 15;

  private static final double LEAST_BARE_SHARE = 0.3;

  /** After so many cuts that did not make them rarer, bare ones are ignored for a while. */
  private static final int FUTILE_STEPS = 3;

  private static final long DISBELIEF = 30 * Time.SECOND;

  private final Window sent = new Window();
  private final Window explicit = new Window();
  private final Window bare = new Window();
  private long slotEnd;
  private long stepAt;
  private long rejectedBefore;
  private long ignoreBareUntil;
  private int futileSteps;
  private double growth;
  private double limit = Double.POSITIVE_INFINITY;

  /** Takes in the totals so far, and returns the limit per second: infinite if there is none. */
  double tick(long sentTotal, long explicitTotal, long bareTotal, long now) {
    if (now < slotEnd) {
      return limit;
    }
    slotEnd = now - slotEnd < SLOT ? slotEnd + SLOT : now + SLOT;
    sent.advance(sentTotal);
    explicit.advance(explicitTotal);
    bare.advance(bareTotal);
    boolean believeBare = now >= ignoreBareUntil;
    boolean manyExplicit =
        explicit.count >= Math.max(LEAST_EXPLICIT, LEAST_EXPLICIT_SHARE * sent.count);
    boolean manyBare =
        believeBare && bare.count >= Math.max(LEAST_BARE, LEAST_BARE_SHARE * sent.count);
    long rejected = explicitTotal + (believeBare ? bareTotal : 0);
    if (limit == Double.POSITIVE_INFINITY) {
      if (!manyExplicit && !manyBare) {
        return limit;
      }
      futileSteps = 0;
      cut();
    } else if (now - stepAt < STEP) {
      return limit;
    } else if (rejected > rejectedBefore) {
      cutAgain(now);
    } else {
      raise();
    }
    stepAt = now;
    rejectedBefore = rejected;
    return limit;
  }

  private void cut() {
    double accepted = Math.max(0, sent.count - explicit.count - bare.count);
    limit = Math.max(LEAST_RATE, accepted * (1 + MARGIN) + 1);
    // A server that took nothing was busy for a while, and says nothing of its rate afterwards.
    growth = limit == LEAST_RATE ? MOST_GROWTH : FIRST_GROWTH;
  }

  private void cutAgain(long now) {
    boolean futile =
        explicit.count == 0 && bare.count > 2.5 * MARGIN * sent.count && bare.count < sent.count;
    futileSteps = futile ? futileSteps + 1 : 0;
    if (futileSteps > FUTILE_STEPS) {
      ignoreBareUntil = now + DISBELIEF;
      limit = Double.POSITIVE_INFINITY;
    } else {
      cut();
    }
  }

  private void raise() {
    boolean unused = limit > 8 * Math.max(LEAST_RATE, sent.count);
    limit = unused ? Double.POSITIVE_INFINITY : limit * (1 + growth);
    growth = Math.min(MOST_GROWTH, 2 * growth);
  }

  /** The growth of a total over the last second. */
  private static final class Window {
    private final long[] totals = new long[SLOTS];
    private int oldest;
    private double count;

    void advance(long total) {
      count = (double) (total - totals[oldest]);
      totals[oldest] = total;
      oldest = (oldest + 1) % SLOTS;
    }
  }
}
