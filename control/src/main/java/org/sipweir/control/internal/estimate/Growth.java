package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Time;

/** A server's count of calls now, against the usual one and the most that it has carried calmly. */
final class Growth {
  /** What is usual is averaged over so many seconds, ten times as long as a delay takes to show. */
  private static final double USUAL_SECONDS = 3;

  /** A rush takes the count above the usual by this factor and so many more. */
  private static final double RUSH = 1.25;

  private static final int RUSH_CALLS = 10;

  /** A count is carried after this much calm. A server beyond its knee has shorter fast spells. */
  private static final long CALM = 5 * Time.SECOND;

  /** What was carried is forgotten over so many seconds, since the mix of calls changes. */
  private static final double MEMORY_SECONDS = 120;

  /**
   * A count is clearly higher by so many of its square roots, which is how chance moves it, and so
   * many calls. At 100 that is a sixth, about the way from a server's first waits to lost audio.
   */
  private static final double MARGIN = 1.5;

  private static final int MARGIN_CALLS = 2;

  /** The count of an instant also strays from the usual one, by up to so many more roots. */
  private static final double STRAYING = 3;

  /** Shorter calls soon make room again, if a few too many have got in. */
  private static final double LONG_SECONDS = 15;

  private final Average usual = new Average(USUAL_SECONDS);
  private double carried;

  /** The share of the calls that end while the usual count is averaged. */
  private double replaced;

  /** Whether the calls that are up have taken long to come, and so must last as long. */
  private boolean lasting;

  /** The calls less those that a delay is itself holding up. */
  private double setUp;

  /** Takes in one tick. */
  void update(Observation seen, SchedulingDelay delay, CallMeter meter) {
    replaced = Math.min(1, USUAL_SECONDS * meter.turnover());
    int calls = seen.calls().count();
    lasting = calls > LONG_SECONDS * meter.estimate().offeredRate();
    setUp = calls - seen.backlog().size();
    usual.add(calls * seen.seconds(), seen.seconds());
    carried -= Math.max(0, carried - usual()) * seen.seconds() / MEMORY_SECONDS;
    carried = delay.calmNanos() > CALM ? Math.max(carried, usual()) : carried;
  }

  /** The mean count of the last few seconds. */
  double usual() {
    return usual.rate();
  }

  /** Whether the server has carried the usual count calmly. */
  boolean isCarried() {
    return usual() <= carried;
  }

  /** Whether long calls are building up beyond that, however slowly. */
  boolean isBuildingUp() {
    return lasting && !isCarried();
  }

  /** Whether there are clearly more calls than the server has carried calmly. */
  boolean isUntried() {
    return setUp > above(MARGIN + STRAYING * Math.sqrt(replaced))
        || Math.min(setUp, usual()) > above(MARGIN);
  }

  /** Whether the count is growing so fast that the set-ups alone may cause a delay. */
  boolean isRush() {
    return setUp > RUSH * usual() + RUSH_CALLS;
  }

  private double above(double roots) {
    return carried + roots * Math.sqrt(carried) + MARGIN_CALLS;
  }
}
