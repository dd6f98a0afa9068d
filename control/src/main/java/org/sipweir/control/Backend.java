package org.sipweir.control;

/** One server of a {@link Pool}. Owned by the pool's thread. */
public final class Backend implements Admission {
  private final String name;
  int backlog;

  Backend(String name) {
    this.name = name;
  }

  /** The name given to {@link Pool#put}. */
  public String name() {
    return name;
  }

  /** Whether the server is alive. */
  public Health health() {
    return Health.UP;
  }

  /** Keeps new work away, or lets it come again. Requests of admitted calls always pass. */
  public void drain(boolean draining) {}

  /** A ticket for new work that was just admitted or failed over. Its verdict is to send. */
  public Ticket begin(Work kind, Request request, long nowNanos) {
    return new Ticket(this);
  }

  /**
   * A ticket for a request of an admitted call, or for the retry that answers a challenge.
   *
   * @param repeatable whether the sender repeats the request if it is dropped, as on UDP
   */
  public Ticket follow(Work kind, Request request, boolean repeatable, long nowNanos) {
    return new Ticket(this);
  }

  /**
   * A ticket for the OPTIONS that {@link PoolListener#probe} asked for. Its verdict is to send, it
   * is never resent, and it closes by itself if no answer comes.
   */
  public Ticket probe(long nowNanos) {
    return new Ticket(this);
  }

  /** The server's port was found closed, with no particular request to blame. */
  public void onUnreachable(long nowNanos) {}

  /** A response carried {@code rtx-p}. A value outside 0 to 1 is ignored. */
  public void onResendProbability(double probability, long nowNanos) {}

  /**
   * A response carried overload-control values. Those out of range or out of date are ignored.
   *
   * @param sequence {@code oc-seq} times 100,000, or -1 if it is absent
   */
  public void onFeedback(Feedback feedback, long sequence, long nowNanos) {}
}
