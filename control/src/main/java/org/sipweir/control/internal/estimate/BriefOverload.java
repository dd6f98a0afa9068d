package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.CallCount;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;

/**
 * An overload of brief calls at a server that names itself in its audio. Such calls load it much by
 * their set-up, so it looks like any server with a queue although its audio suffers. Its word is
 * then taken, but only while the overload lasts, as it may have a relay beside it and only signal.
 */
final class BriefOverload {
  /** A set-up costs about a second of audio, so it is a tenth of a call that talks this long. */
  private static final double BRIEF_SECONDS = 10;

  /** It is over when its rate has halved, or its calls are twice as long. Chance does less. */
  private static final double CHANGE = 2;

  /** Under capacity pauses refuse fewer than the backlog held, which chance keeps under this. */
  private static final int FLOOD_REFUSALS = 16;

  private final Average up = new Average(BRIEF_SECONDS);
  private final Average ending = new Average(BRIEF_SECONDS);

  /** For how long it has lasted. */
  private double seconds;

  /** The work refused in this rush by pauses, or before any call was answered. */
  private long refused;

  /** The most calls offered in a second since it began; 0 if there is none. */
  private double peakRate;

  boolean lasts() {
    return peakRate > 0;
  }

  /** Takes in one tick, in which the count of calls may be growing in a {@code rush}. */
  void update(
      Observation seen, boolean named, Estimate.Calls calls, PauseTest pauseTest, boolean rush) {
    CallCount.Reading count = seen.calls();
    boolean onSuspicion = pauseTest.isPausing() || !count.answered();
    refused = onSuspicion ? refused + seen.refused() : rush ? refused : 0;
    boolean overloaded = pauseTest.isStanding() || refused >= FLOOD_REFUSALS;
    up.add(count.count() * seen.seconds(), seen.seconds());
    ending.add(count.ended().calls(), seen.seconds());
    seconds = lasts() ? seconds + seen.seconds() : 0;
    // A flood that is still ringing has shown no length, and has most of its load yet to come.
    double talk = count.answered() ? length(calls) - calls.ringingSeconds() : 0;
    boolean outlived =
        talk > CHANGE * BRIEF_SECONDS && seconds > BRIEF_SECONDS + calls.ringingSeconds();
    boolean over = CHANGE * calls.offeredRate() < peakRate || outlived;
    boolean on = (overloaded && talk < BRIEF_SECONDS) || (lasts() && !over);
    peakRate = on && named ? Math.max(peakRate, calls.offeredRate()) : 0;
  }

  /**
   * While calls build up only the brief ones have ended, so their mean is too short. Little's law
   * is right then, and too short while they drain.
   */
  private double length(Estimate.Calls calls) {
    double little = up.rate() / ending.rate();
    return calls.meanSeconds() > little ? calls.meanSeconds() : little;
  }
}
