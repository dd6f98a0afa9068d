package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;

/**
 * The rate of <em>background</em> work, such as registrations, that a media server takes beside its
 * calls. A flood of it competes with the audio for the CPU, and its queue delays the probes as too
 * many calls would.
 *
 * <p>So there is a limit from the moment that a surge makes the server late. As in LEDBAT (RFC
 * 6817), it aims at a shorter {@link SchedulingDelay} than the calls do, and so leaves them the
 * room that they need:
 *
 * <pre>d rate / dt = rate × gain × ln(target / wait)</pre>
 */
final class BackgroundLimit {
  /** Rates are averaged over about the time that a delay takes to show. */
  private static final double RECENT_SECONDS = 0.5;

  /** The usual rate is averaged over so long that the start of a surge hardly moves it. */
  private static final double USUAL_SECONDS = 3;

  /** A surge is this many times the usual rate and that of calls, which chance does not bring. */
  private static final double SURGE = 2;

  /** And so many more a second: a few requests that come together are none. */
  private static final double SURGE_RATE = 20;

  /** The target, as a share of the wait that gives warning. Calls then find the server calm. */
  private static final double TARGET = 0.5;

  /** It rises by at most this share in a second, and so by a tenth before a wait shows. */
  private static final double GAIN = 0.2;

  /**
   * Phones must register however busy the calls keep the server, so this share of its requests is
   * theirs. With their challenges that is a tenth of it.
   */
  private static final double LEAST_SHARE = 0.05;

  /** A server that had stalled was completing nothing, and a rate must be able to grow. */
  private static final double LEAST_RATE = 5;

  private final Average offered = new Average(RECENT_SECONDS);
  private final Average calls = new Average(RECENT_SECONDS);
  private final Average usual = new Average(USUAL_SECONDS);

  /** The share of that time which has been seen, and is far from all of it just after a start. */
  private final Average seenShare = new Average(USUAL_SECONDS);

  private double rate = Double.POSITIVE_INFINITY;
  private double least;

  /** The limit per second; infinite if there is none. */
  double perSecond() {
    return rate;
  }

  /** Whether there is a limit that can still fall, so that a delay need not be the calls'. */
  boolean isYielding() {
    return rate > least && rate < Double.POSITIVE_INFINITY;
  }

  /**
   * Takes in one tick.
   *
   * @param audible whether the server is carrying the audio of any call
   * @param throughput the requests that it completes in a second
   */
  void update(Observation seen, SchedulingDelay delay, boolean audible, double throughput) {
    double seconds = seen.seconds();
    offered.add((double) (seen.admitted() + seen.refused() - seen.offeredCalls()), seconds);
    calls.add((double) seen.offeredCalls(), seconds);
    double served = Math.min(offered.rate(), throughput);
    if (rate < Double.POSITIVE_INFINITY) {
      double change = GAIN * Math.min(1, Math.log(TARGET / delay.warning()));
      rate = Math.max(least, rate * Math.exp(change * seconds));
    } else if (delay.isLate() && isSurge()) {
      least = Math.max(usual.over(seenShare), Math.max(LEAST_RATE, LEAST_SHARE * throughput));
      rate = Math.max(least, served / 2);
    } else if (delay.isAnswered() && !delay.isWarning() && delay.path().isMeasured()) {
      usual.add(served * seconds, seconds);
      seenShare.add(seconds, seconds);
    }
    boolean needed = audible && SURGE * offered.rate() > rate;
    rate = needed ? rate : Double.POSITIVE_INFINITY;
  }

  private boolean isSurge() {
    return offered.rate() > SURGE * Math.max(usual.over(seenShare), calls.rate()) + SURGE_RATE;
  }
}
