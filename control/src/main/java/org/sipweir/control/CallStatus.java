package org.sipweir.control;

/** An immutable picture of one backend's calls in progress. */
public interface CallStatus {
  /** Calls that are ringing or answered. */
  int count();

  /** The count from which calls are refused, learned or set by hand; NaN if there is none. */
  double limit();

  /**
   * The other new work, such as registrations, that is let in each second while a flood of it would
   * break their audio; NaN if there is no such limit.
   */
  default double backgroundLimit() {
    return Double.NaN;
  }

  /** The mean length of an answered call, ringing included; NaN until one has ended. */
  double meanSeconds();

  /** The calls that would be in progress if none were refused; NaN until one has ended. */
  double offeredErlangs();

  /**
   * The share of calls that Erlang's model expects the limit to refuse; NaN until one has ended.
   */
  double predictedLoss();

  /** The share that it has lately refused. */
  double measuredLoss();

  /** How long the server's threads wait for the CPU; NaN if that is not being measured. */
  double schedulingDelaySeconds();
}
