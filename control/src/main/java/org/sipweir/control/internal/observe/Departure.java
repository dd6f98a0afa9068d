package org.sipweir.control.internal.observe;

/**
 * Where and when a request joined the stream that goes to a server.
 *
 * @param position how many requests had then been sent, this one included unless it is a probe
 * @param newWork how many of those were calls or registrations
 * @param ahead the backlog that it met
 */
public record Departure(long position, long newWork, int ahead, long sentAt) {
  /** Of a request that has not been sent. */
  public static final Departure NONE = new Departure(0, 0, 0, 0);
}
