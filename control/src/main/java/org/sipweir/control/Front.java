package org.sipweir.control;

/**
 * The latest-sent request of some sort that has had a response. It shows how far the server has
 * got: whatever was sent earlier and is still waiting has been overtaken.
 */
final class Front {
  /** Fronts 0 to 3 are those of the {@link Ticket#lane lanes}; any response moves them. */
  static final int LANES = 4;

  /** Moved by real answers to INVITEs. */
  static final int CALLS = LANES;

  /** Moved by real answers to other requests, and by a 100 that has itself queued. */
  static final int WITNESSES = LANES + 1;

  static final int COUNT = LANES + 2;

  private final int index;
  private final Tally tally;
  private long sentAt;
  private long trip;

  Front(int index, Tally tally) {
    this.index = index;
    this.tally = tally;
  }

  void advance(long requestSentAt, long now) {
    if (requestSentAt >= sentAt) {
      sentAt = requestSentAt;
      trip = now - requestSentAt;
      tally.setFront(index, sentAt, trip);
    }
  }

  /** Takes over the front of another pool, if that is further on. */
  void adopt(Tally other) {
    long otherSentAt = other.frontSentAt(index);
    if (otherSentAt > sentAt) {
      sentAt = otherSentAt;
      trip = other.frontTrip(index);
    }
  }

  long trip() {
    return trip;
  }

  /** How much longer than the overtaker a request has taken; negative if it is not overtaken. */
  long overdue(long requestSentAt, long now) {
    return requestSentAt < sentAt ? now - requestSentAt - trip : -1;
  }
}
