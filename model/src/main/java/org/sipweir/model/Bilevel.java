package org.sipweir.model;

/**
 * Bilevel hysteretic control of one server with two Poisson classes, solved exactly.
 *
 * <p>Service is exponential, at a rate for each class, and class 1 has non-preemptive priority.
 * Counts include the request in service. Class 2 is refused from the moment that {@code high}
 * requests are present until fewer than {@code low} are (<em>overload</em>). Class 1 is refused too
 * from {@code limit} until the count is back at {@code high} (<em>blocking</em>).
 *
 * <p>Time grows with high^4 + limit, and memory with high^3 + limit. {@link LumpedBilevel} takes
 * any size.
 *
 * <p>Pechinkin and Razumchik, "Approach for Analysis of Finite M2|M2|1|R with Hysteric Policy for
 * SIP Server Hop-by-Hop Overload Control".
 */
public final class Bilevel {
  private static final int MAX_HIGH = 250;
  private static final int MAX_LIMIT = 1_000_000;

  private final double lambda1;
  private final double lambda2;
  private final Wide normal;
  private final Wide overload;
  private final Wide blocking;
  private final BilevelChain.Mass busy;
  private final Wide total;
  private final Wide onsets;

  private Bilevel(double lambda1, double lambda2, BilevelChain chain) {
    this.lambda1 = lambda1;
    this.lambda2 = lambda2;
    normal = Wide.ONE.plus(chain.normal.time());
    overload = chain.overload.time();
    blocking = chain.blocking.time();
    busy = chain.normal.plus(chain.overload).plus(chain.blocking);
    total = Wide.ONE.plus(busy.time());
    onsets = chain.brink.times(lambda1 + lambda2);
  }

  /**
   * Solves the model.
   *
   * @param lambda1 arrival rate of the priority class, 0 or more
   * @param lambda2 arrival rate of the class that is refused first, 0 or more; not both 0
   * @param mu1 service rate of class 1, above 0
   * @param mu2 service rate of class 2, above 0
   * @throws OutOfRangeException unless the rates are as above and 0 &lt; low &lt; high &lt; limit,
   *     or if high is above 250, limit above 1,000,000, or two rates over 1e100 times apart
   */
  public static Bilevel solve(
      double lambda1, double lambda2, double mu1, double mu2, int low, int high, int limit) {
    Require.bilevel(lambda1, lambda2, mu1, mu2, low, high, limit);
    Require.solvable("high", high, MAX_HIGH);
    Require.solvable("limit", limit, MAX_LIMIT);
    double unit = Math.max(Math.max(lambda1, lambda2), Math.max(mu1, mu2));
    Require.comparable("lambda1", lambda1, unit);
    Require.comparable("lambda2", lambda2, unit);
    Require.comparable("mu1", mu1, unit);
    Require.comparable("mu2", mu2, unit);
    var chain =
        new BilevelChain(lambda1 / unit, lambda2 / unit, mu1 / unit, mu2 / unit, low, high, limit);
    return new Bilevel(lambda1, lambda2, chain);
  }

  /** The fraction of time in which both classes are accepted. */
  public double pNormal() {
    return normal.shareOf(total);
  }

  /** The fraction of time in which only class 1 is accepted. */
  public double pOverload() {
    return overload.shareOf(total);
  }

  /** The fraction of time in which nothing is accepted. */
  public double pBlocking() {
    return blocking.shareOf(total);
  }

  /** The fraction of class 1 that is refused. */
  public double loss1() {
    return pBlocking();
  }

  /** The fraction of class 2 that is refused. */
  public double loss2() {
    return overload.plus(blocking).shareOf(total);
  }

  /** The fraction of time in which the server works. */
  public double utilization() {
    return busy.time().shareOf(total);
  }

  /** The mean number of class 1 waiting, without the one in service. */
  public double queue1() {
    return busy.waiting1().per(total);
  }

  /** The mean number of class 2 waiting, without the one in service. */
  public double queue2() {
    return busy.waiting2().per(total);
  }

  /** The mean wait before service of an accepted request of class 1; 0 if there are none. */
  public double wait1() {
    return lambda1 == 0 ? 0 : busy.waiting1().per(normal.plus(overload).times(lambda1));
  }

  /** The mean wait before service of an accepted request of class 2; 0 if there are none. */
  public double wait2() {
    return lambda2 == 0 ? 0 : busy.waiting2().per(normal.times(lambda2));
  }

  /** How often overload begins, per unit of time. */
  public double onsetRate() {
    return onsets.per(total);
  }

  /** The mean time from leaving normal mode to re-entering it. */
  public double meanReturnTime() {
    return overload.plus(blocking).per(onsets);
  }
}
