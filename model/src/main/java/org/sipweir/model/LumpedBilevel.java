package org.sipweir.model;

/**
 * Bilevel hysteretic control with one service rate: the form that is quick enough for live tuning.
 *
 * <p>The system is that of Pechinkin and Razumchik. Class 2 is refused from the moment that {@code
 * high} requests are present until fewer than {@code low} are; class 1 too from {@code limit} until
 * the count is back at {@code high}. Counts include the request in service.
 *
 * <p>With one service rate the count alone is a Markov chain. Balancing the flow between
 * neighbouring counts makes each mode's weights a run of geometric partial sums, so a solution
 * takes O(log limit) steps, builds no array, and has no size limit. Weights are logarithms, in
 * units of one onset of overload per mean service time.
 */
public final class LumpedBilevel {
  /** Loads are held within e^±690, about 1e±300, beyond which no result can tell them apart. */
  private static final double LOG_LOAD_LIMIT = 690;

  private static final double MIX_TOLERANCE = 1e-4;
  private static final int MIX_ROUNDS = 200;

  private final double serviceRate;
  private final double logTotal;
  private double logIdle;
  private double logNormalBusy;
  private double logOverload;
  private double logBlocking = Logs.ZERO;
  private double logWaiting = Logs.ZERO;

  private LumpedBilevel(double lambda1, double lambda2, double mu, int low, int high, int limit) {
    serviceRate = mu;
    weighNormal(logLoad(lambda1 + lambda2, mu), low, high);
    double logAtHigh = weighUpToHigh(logLoad(lambda1, mu), low, high);
    if (lambda1 > 0) {
      weighAboveHigh(logLoad(lambda1, mu), logAtHigh, high, limit);
    }
    logTotal = Logs.add(logIdle, logBusy());
  }

  /**
   * Solves the model for classes that share one service rate. This is exact.
   *
   * @param lambda1 arrival rate of the priority class, 0 or more
   * @param lambda2 arrival rate of the class that is refused first, 0 or more; not both 0
   * @param mu service rate, above 0
   * @throws OutOfRangeException unless the rates are as above and 0 &lt; low &lt; high &lt; limit
   */
  public static LumpedBilevel solve(
      double lambda1, double lambda2, double mu, int low, int high, int limit) {
    Require.positive("mu", mu);
    Require.bilevel(lambda1, lambda2, mu, mu, low, high, limit);
    return new LumpedBilevel(lambda1, lambda2, mu, low, high, limit);
  }

  /**
   * Approximates two service rates by the mean rate of the mix that is accepted, which is found by
   * iteration. The queue and a large {@link #loss2} come out close; a small loss can be off
   * tenfold.
   *
   * @throws OutOfRangeException as for one service rate
   */
  public static LumpedBilevel solve(
      double lambda1, double lambda2, double mu1, double mu2, int low, int high, int limit) {
    Require.bilevel(lambda1, lambda2, mu1, mu2, low, high, limit);
    // The answer lies between the two rates. Halving that interval settles where plain iteration
    // would swing: with large thresholds the accepted mix changes abruptly with the rate.
    double slowest = Math.min(mu1, mu2);
    double fastest = Math.max(mu1, mu2);
    double mu = meanRate(lambda1, lambda2, mu1, mu2);
    for (int round = 1; ; round++) {
      var model = new LumpedBilevel(lambda1, lambda2, mu, low, high, limit);
      double accepted1 = lambda1 * (model.pNormal() + model.pOverload());
      double next = meanRate(accepted1, lambda2 * model.pNormal(), mu1, mu2);
      if (!(Math.abs(next - mu) > MIX_TOLERANCE * mu) || round == MIX_ROUNDS) {
        return model;
      }
      if (next > mu) {
        slowest = mu;
      } else {
        fastest = mu;
      }
      mu = Math.sqrt(slowest) * Math.sqrt(fastest);
    }
  }

  private static double meanRate(double flow1, double flow2, double mu1, double mu2) {
    double flow = flow1 + flow2;
    return 1 / (flow1 / flow / mu1 + flow2 / flow / mu2);
  }

  private static double logLoad(double lambda, double mu) {
    return Math.max(-LOG_LOAD_LIMIT, Math.min(LOG_LOAD_LIMIT, Math.log(lambda) - Math.log(mu)));
  }

  /** Downwards from a(high) = 0: a(n) = (a(n+1) + 1) / load, without the 1 below low - 1. */
  private void weighNormal(double logLoad, int low, int high) {
    int knee = Math.max(low - 1, 1);
    var upper = new GeometricSums(-logLoad, high - knee);
    logNormalBusy = upper.logSum() - logLoad;
    addWaiting(upper.logSumFallingTo(knee - 1) - logLoad);

    double logAtKnee = upper.logLast() - logLoad;
    if (knee > 1) {
      double logBelowKnee = logAtKnee - logLoad;
      double logLower = new GeometricSums(-logLoad, knee - 1).logLast();
      logNormalBusy = Logs.add(logNormalBusy, logBelowKnee + logLower);
      addWaiting(logBelowKnee + new GeometricSums(-logLoad, knee - 2).logSum());
    }
    double logAtOne = logAtKnee - (knee - 1) * logLoad;
    logIdle = (low == 1 ? Logs.add(logAtOne, 0) : logAtOne) - logLoad;
  }

  /** Upwards from b(low) = 1: b(n) = load1 b(n-1) + 1. Returns log b(high). */
  private double weighUpToHigh(double logLoad1, int low, int high) {
    var run = new GeometricSums(logLoad1, high - low + 1);
    logOverload = run.logSum();
    addWaiting(run.logSumRisingTo(high - 1));
    return run.logLast();
  }

  /**
   * Every blocking count has one weight c. Downwards from b(limit) = 0: b(n) = (b(n+1) + c) /
   * load1.
   */
  private void weighAboveHigh(double logLoad1, double logAtHigh, int high, int limit) {
    double logBelowLimit = logAtHigh - new GeometricSums(-logLoad1, limit - high).logLast();
    var run = new GeometricSums(-logLoad1, limit - high - 1);
    logOverload = Logs.add(logOverload, logBelowLimit + run.logSum());
    addWaiting(logBelowLimit + run.logSumFallingTo(high));
    logBlocking = logBelowLimit + logLoad1 + Math.log(limit - high);
    addWaiting(logBlocking + Math.log((high - 1.0 + limit) / 2));
  }

  private void addWaiting(double logWeight) {
    logWaiting = Logs.add(logWaiting, logWeight);
  }

  private double logBusy() {
    return Logs.add(logNormalBusy, logOverload, logBlocking);
  }

  /** The one service rate that the solution used. */
  public double serviceRate() {
    return serviceRate;
  }

  /** The fraction of time in which both classes are accepted. */
  public double pNormal() {
    return Logs.share(Logs.add(logIdle, logNormalBusy), logTotal);
  }

  /** The fraction of time in which only class 1 is accepted. */
  public double pOverload() {
    return Logs.share(logOverload, logTotal);
  }

  /** The fraction of time in which nothing is accepted. */
  public double pBlocking() {
    return Logs.share(logBlocking, logTotal);
  }

  /** The fraction of time in which the server has no work: 1 - utilization, but exact when tiny. */
  public double pIdle() {
    return Logs.share(logIdle, logTotal);
  }

  /** The fraction of class 1 that is refused. */
  public double loss1() {
    return pBlocking();
  }

  /** The fraction of class 2 that is refused. */
  public double loss2() {
    return Logs.share(Logs.add(logOverload, logBlocking), logTotal);
  }

  /** The fraction of time in which the server works. */
  public double utilization() {
    return Logs.share(logBusy(), logTotal);
  }

  /** The mean number waiting, both classes together, without the one in service. */
  public double meanQueue() {
    return Math.exp(logWaiting - logTotal);
  }

  /** The mean wait before service, over the accepted requests of both classes. */
  public double meanWait() {
    return Math.exp(logWaiting - logBusy()) / serviceRate;
  }

  /** How often overload begins, per unit of time. */
  public double onsetRate() {
    return Math.exp(Math.log(serviceRate) - logTotal);
  }

  /** The mean time from leaving normal mode to re-entering it; infinite if no double holds it. */
  public double meanReturnTime() {
    return Math.exp(Logs.add(logOverload, logBlocking) - Math.log(serviceRate));
  }
}
