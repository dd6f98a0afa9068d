package org.sipweir.control.internal.observe;

/**
 * One measured round trip.
 *
 * @param copied whether the request was resent, so that the time may include a loss
 * @param leading whether no later request had yet had this kind of response. A queue delays even
 *     these; slow callees and far ends are overtaken
 * @param timesBacklog whether this is how long the request counted as backlog
 */
public record Trip(
    Witness witness,
    Departure departure,
    long nanos,
    boolean copied,
    boolean leading,
    boolean timesBacklog) {
  /** When the request was sent. */
  public long sentAt() {
    return departure.sentAt();
  }

  /** When its response came. */
  public long answeredAt() {
    return departure.sentAt() + nanos;
  }
}
