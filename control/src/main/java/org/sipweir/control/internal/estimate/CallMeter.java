package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.CallCount;
import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Observation;

/** The rates and lengths of a server's calls. */
final class CallMeter {
  /** The mean of so many exponential lengths is good to about the margin that pacing has. */
  private static final double MEMORY_CALLS = 48;

  /** Rates are averaged over this long, or over so many calls if those come seldom. */
  private static final double LEAST_MEMORY_SECONDS = 3;

  private static final double MOST_MEMORY_SECONDS = 60;

  /** Even a server of 20 calls refuses under a third of this at 0.7 of its capacity. */
  private static final double PRESSED = 0.1;

  /** At that share, chance seldom lets so many pass in a row. */
  private static final int EASED = 20;

  /** The mean of so few exponential lengths is seldom under the true one by this factor. */
  private static final double FEW_CALLS = 8;

  private static final double CONTRADICTION = 1.5;

  /** The lag in seconds of a call that is answered at once: the strain takes this long to show. */
  private static final double LEAST_LAG = 0.5;

  /** Until a call has ended, the turnover is taken to be that of calls of 100 s. */
  private static final double LEAST_TURNOVER = 0.01;

  private double latestSeconds;
  private double timed;
  private double timedSeconds;
  private double rung;
  private double rungSeconds;
  private double seconds;
  private double offered;
  private double admitted;
  private double begun;
  private double blocked;
  private long admittedInARow;

  /** Takes in one tick. */
  void update(Observation seen) {
    CallCount.Reading calls = seen.calls();
    double kept = Math.exp(-calls.timed() / MEMORY_CALLS);
    timed = timed * kept + calls.timed();
    timedSeconds = timedSeconds * kept + calls.timedSeconds();
    if (calls.timed() > 0) {
      double mean = calls.timedSeconds() / calls.timed();
      latestSeconds += (mean - latestSeconds) * (1 - Math.exp(-calls.timed() / FEW_CALLS));
      // Too long a mean would hold calls back, so one that the last few contradict gives way.
      timedSeconds =
          timed > 3 * FEW_CALLS
              ? Math.min(timedSeconds, CONTRADICTION * latestSeconds * timed)
              : timedSeconds;
    }

    kept = Math.exp(-calls.rung() / MEMORY_CALLS);
    rung = rung * kept + calls.rung();
    rungSeconds = rungSeconds * kept + calls.rungSeconds();

    double memory = Math.min(MOST_MEMORY_SECONDS, MEMORY_CALLS / offeredRate());
    kept = Math.exp(-seen.seconds() / Math.max(LEAST_MEMORY_SECONDS, memory));
    seconds = seconds * kept + seen.seconds();
    offered = offered * kept + seen.offeredCalls();
    admitted = admitted * kept + seen.admittedCalls();
    admittedInARow =
        seen.admittedCalls() < seen.offeredCalls() ? 0 : admittedInARow + seen.admittedCalls();
    begun = begun * kept + calls.begun();
    blocked = blocked * kept + seen.count(Event.CALL_BLOCKED);
  }

  Estimate.Calls estimate() {
    // Calls that the server places itself take room too, but are not admitted.
    double perAdmission = meanSeconds() * (begun + 1) / (admitted + 1);
    double loss = offered > 0 ? Math.min(1, blocked / offered) : 0;
    return new Estimate.Calls(meanSeconds(), perAdmission, ringingSeconds(), offeredRate(), loss);
  }

  /** Whether more calls are refused than chance explains under capacity, and still are. */
  boolean isPressed() {
    return admitted < (1 - PRESSED) * offered && admittedInARow < EASED;
  }

  /** The share of the calls that end in a second; 0 until one has. */
  double turnover() {
    return timedSeconds > 0 ? timed / timedSeconds : 0;
  }

  /** The same, for what must move even so. */
  double turnoverOrLeast() {
    return Math.max(LEAST_TURNOVER, turnover());
  }

  /** The mean time from admission to answer; 0 until a call has been answered. */
  private double ringingSeconds() {
    return rung > 0 ? rungSeconds / rung : 0;
  }

  /** The time from a call's admission until its load has shown. */
  double lagSeconds() {
    return LEAST_LAG + ringingSeconds();
  }

  /** The count to which {@code calls} will have risen by then, under a {@code limit}. */
  double countAfterLag(int calls, double limit) {
    double toCome = Math.min(limit, offeredRate() * meanSeconds()) - calls;
    return toCome > 0 ? calls + toCome * Math.min(1, lagSeconds() * turnover()) : calls;
  }

  private double meanSeconds() {
    return timedSeconds / timed;
  }

  private double offeredRate() {
    return seconds > 0 ? offered / seconds : 0;
  }
}
