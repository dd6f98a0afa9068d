package org.sipweir.control.internal.observe;

/** What {@link Outcomes} counts besides admissions and refusals. */
public enum Event {
  /** A request of an admitted call, whether sent, held or dropped. */
  FOLLOWED,
  HELD,
  /** A held request was sent or given up. */
  RELEASED,
  DROPPED,
  RESEND_SENT,
  RESEND_WITHHELD,
  FAILOVER,
  /** An INVITE was sent. */
  INVITED,
  /** It has had its final response, or was given up. */
  INVITE_CLOSED,
  URGENT_ADMITTED,
  URGENT_REFUSED,
  /** A call was refused for the calls in progress. */
  CALL_BLOCKED
}
