package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.CallCount;
import org.sipweir.control.internal.observe.CallCount.Times;
import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Observation;

/**
 * The rates and lengths of a server's calls. Those that fail take room too, but it is the answered
 * ones that say how soon a load comes and goes. A server that challenges has half of all fail.
 */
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
  private Times ended = Times.NONE;
  private Times failed = Times.NONE;
  private Times rung = Times.NONE;
  private double seconds;
  private double offered;
  private double admitted;
  private double begun;
  private double blocked;
  private long admittedInARow;

  /** Takes in one tick. */
  void update(Observation seen) {
    CallCount.Reading calls = seen.calls();
    time(calls);
    double memory = Math.min(MOST_MEMORY_SECONDS, MEMORY_CALLS / offeredRate());
    double kept = Math.exp(-seen.seconds() / Math.max(LEAST_MEMORY_SECONDS, memory));
    seconds = seconds * kept + seen.seconds();
    offered = offered * kept + seen.offeredCalls();
    admitted = admitted * kept + seen.admittedCalls();
    admittedInARow =
        seen.admittedCalls() < seen.offeredCalls() ? 0 : admittedInARow + seen.admittedCalls();
    begun = begun * kept + calls.begun();
    blocked = blocked * kept + seen.count(Event.CALL_BLOCKED);
  }

  Estimate.Calls estimate() {
    double loss = offered > 0 ? Math.min(1, blocked / offered) : 0;
    return new Estimate.Calls(
        ended.meanSeconds(),
        secondsPerAdmission(),
        ringingSeconds(),
        ringingShare(),
        offeredRate(),
        loss);
  }

  /** Whether more calls are refused than chance explains under capacity, and still are. */
  boolean isPressed() {
    return admitted < (1 - PRESSED) * offered && admittedInARow < EASED;
  }

  /** The share of the calls that end in a second; 0 until one has. */
  double turnover() {
    return ended.seconds() > 0 ? 1 / ended.meanSeconds() : 0;
  }

  /** The same, for what must move even so. */
  double turnoverOrLeast() {
    return Math.max(LEAST_TURNOVER, turnover());
  }

  /** The mean time from admission to answer; 0 until a call has been answered. */
  private double ringingSeconds() {
    return rung.calls() > 0 ? rung.meanSeconds() : 0;
  }

  /** The time from a call's admission until its load has shown. */
  double lagSeconds() {
    return LEAST_LAG + ringingSeconds();
  }

  /** The count to which {@code calls} will have risen by then, under a {@code limit}. */
  double countAfterLag(int calls, double limit) {
    double toCome = Math.min(limit, offeredRate() * secondsPerAdmission()) - calls;
    return toCome > 0 ? calls + toCome * Math.min(1, lagSeconds() * turnover()) : calls;
  }

  private void time(CallCount.Reading calls) {
    double kept = Math.exp(-calls.ended().calls() / MEMORY_CALLS);
    ended = ended.faded(kept).plus(calls.ended());
    failed = failed.faded(kept).plus(calls.failed());
    rung = rung.faded(Math.exp(-calls.rung().calls() / MEMORY_CALLS)).plus(calls.rung());
    if (calls.ended().calls() > 0) {
      double weight = 1 - Math.exp(-calls.ended().calls() / FEW_CALLS);
      latestSeconds += (calls.ended().meanSeconds() - latestSeconds) * weight;
      // Too long a mean would hold calls back, so one that the last few contradict gives way.
      double most = CONTRADICTION * latestSeconds * ended.calls();
      if (ended.calls() > 3 * FEW_CALLS && ended.seconds() > most) {
        ended = new Times(ended.calls(), most);
      }
    }
  }

  /** Calls that the server places itself take room too, but are not admitted. */
  private double secondsPerAdmission() {
    return ended.plus(failed).meanSeconds() * (begun + 1) / (admitted + 1);
  }

  private double ringingShare() {
    double ringing = ended.calls() * ringingSeconds() + failed.seconds();
    return ended.seconds() > 0 ? Math.min(1, ringing / ended.plus(failed).seconds()) : 0;
  }

  private double offeredRate() {
    return seconds > 0 ? offered / seconds : 0;
  }
}
