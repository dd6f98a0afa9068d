package org.sipweir.model;

/**
 * The largest backlog from which a server is sure not to be swamped by retransmissions.
 *
 * <p>An unanswered INVITE is resent after t1, 3 t1, 7 t1 and so on, six times in all, and every
 * copy costs a full service. If the server can carry j copies of each request, a backlog below the
 * bound never provokes copy j + 1. The queue then stays bounded, though it need not drain.
 *
 * <p>Hong, Huang and Yan, "Impact of Retransmission Mechanism on SIP Overload: Stability Condition
 * and Overload Control".
 */
public final class Stability {
  /** How often RFC 3261 resends an INVITE before it gives up. */
  static final int MAX_RETRANSMISSIONS = 6;

  /** Keeps a ratio such as 0.3 / 0.1 from rounding down to 2. */
  private static final double RATIO_SLACK = 1e-9;

  private final int retransmissions;
  private final double bound;

  private Stability(int retransmissions, double bound) {
    this.retransmissions = retransmissions;
    this.bound = bound;
  }

  /**
   * Finds the bound.
   *
   * @param lambda arrival rate of original requests
   * @param mu service rate
   * @param t1 the first retransmission interval
   * @throws OutOfRangeException unless all three are finite and above 0
   */
  public static Stability solve(double lambda, double mu, double t1) {
    Require.positive("lambda", lambda);
    Require.positive("mu", mu);
    Require.positive("t1", t1);
    if (lambda >= mu) {
      return new Stability(0, 0);
    }
    int j = (int) Math.min(MAX_RETRANSMISSIONS, Math.floor(mu / lambda + RATIO_SLACK) - 1);
    double load = lambda / mu;
    double intervals = (2 << j) - 1;
    for (int i = 1; i <= j; i++) {
      double served = (2 << j) + 3 * (1 << i) - i - 4;
      double arrived = ((i - 1) * (1 << i) + 1) * load;
      intervals = Math.min(intervals, (served - arrived) / (i + 1));
    }
    return new Stability(j, intervals * (mu * t1));
  }

  /** The copies of each request that the server can carry besides the original, at most 6. */
  public int retransmissions() {
    return retransmissions;
  }

  /** A backlog strictly below this many requests is safe. It is 0 when lambda is mu or more. */
  public double bound() {
    return bound;
  }
}
