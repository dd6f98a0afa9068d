package org.sipweir.control;

/**
 * What the control may ask of a request that has a {@link Ticket}. These methods are called on the
 * pool's thread, never from within the call that issues the ticket, and may call back into the
 * pool.
 */
public interface Request {
  /** The request was held and is now to be sent. Its ticket stays in use. */
  void send(long nowNanos);

  /** The request was lost: send a copy now. On a reliable transport, do nothing. */
  void resend(long nowNanos);

  /**
   * The server is down and never answered this new work. The ticket is closed; send the request to
   * {@code other}, with a ticket from {@link Backend#begin}.
   */
  void failOver(Backend other, long nowNanos);

  /** This new work got no answer and has nowhere else to go. The ticket is closed; refuse it. */
  void fail(long nowNanos);
}
