package org.sipweir.control;

/** The rule that turns a backlog into admissions. */
public enum Algorithm {
  /** Refuses new work from H down to L, and holds admitted calls' requests from R down to H. */
  BILEVEL,
  /** Refuses new work from H down to L, and never holds anything. */
  ON_OFF,
  /** Refuses a fixed percentage of new work from H down to L. */
  THROTTLE,
  /** Cuts the rate a step at a time while congested, with hold-off and recovery timers. */
  STEPPED
}
