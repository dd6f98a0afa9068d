package org.sipweir.control;

/** Why new work was refused. */
public enum Refusal implements Admission {
  /** The backlog, or the calls in progress, leave no room. */
  OVERLOAD,
  /** There is overload, and the source sends more than its fair share. */
  FAIR_SHARE,
  /** The server refuses work above some rate, and that rate is used up. */
  SERVER_LIMIT,
  /** The server asked for less with RFC 7339 or RFC 7415 feedback. */
  FEEDBACK,
  /** Every backend is silent, down or draining, or there is none. */
  UNAVAILABLE,
  /** The proxy itself is saturated; see {@link Pool#shed}. */
  SATURATED
}
