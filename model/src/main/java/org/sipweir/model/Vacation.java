package org.sipweir.model;

/**
 * On/off control with two thresholds, of a server that turns to other work whenever it is idle.
 *
 * <p>Arrivals are Poisson; services and vacations are exponential. A server that finds nobody
 * waiting takes one vacation after another, and serves nothing during them. Counts leave out the
 * request in service. All arrivals are lost from the moment that {@code limit} wait until only
 * {@code low} do.
 *
 * <p>The paper's recursion cancels in floating point. This one only adds, in O(limit) steps.
 *
 * <p>Abaev, "Algorithm for Computing Steady-State Probabilities of the Queuing System with
 * Hysteretic Congestion Control and Working Vacations".
 */
public final class Vacation {
  private static final int MAX_LIMIT = 1_000_000;

  private final double lambda;
  private Wide accepting = Wide.ZERO;
  private Wide congested = Wide.ZERO;
  private Wide onVacation = Wide.ZERO;
  private Wide waiting = Wide.ZERO;

  /** Weighs the states by the number waiting: v on vacation, x serving, y serving and congested. */
  private Vacation(double lambda, double mu, double vacationRate, int low, int limit) {
    this.lambda = lambda;
    Wide rho = Wide.of(lambda).over(Wide.of(mu));
    Wide nu = Wide.of(vacationRate).over(Wide.of(mu));
    Wide[] v = weighVacations(rho, nu, limit);

    // Above low, x(i) is left upwards for good at rate e(i) and fed by vacations at rate s(i).
    var e = new Wide[limit];
    var s = new Wide[limit];
    e[limit - 1] = rho;
    s[limit - 1] = Wide.ZERO;
    for (int i = limit - 2; i > low; i--) {
      Wide leaving = Wide.ONE.plus(e[i + 1]);
      e[i] = rho.times(e[i + 1]).over(leaving);
      s[i] = nu.times(v[i + 1]).plus(s[i + 1].over(leaving));
    }

    Wide x = Wide.ZERO;
    for (int i = 0; i < limit; i++) {
      x = i <= low ? rho.times(x.plus(v[i])) : rho.times(x).plus(s[i]).over(Wide.ONE.plus(e[i]));
      addAccepting(x, i);
    }
    Wide y = rho.times(x.plus(v[limit - 1]));
    addCongested(y.times(limit - 1 - low), (low + limit) / 2.0);
    addCongested(rho.times(x), limit);
  }

  /**
   * Solves the model.
   *
   * @param lambda arrival rate
   * @param mu service rate
   * @param vacationRate 1 over the mean length of a vacation
   * @throws OutOfRangeException unless the rates are above 0 and 0 &lt; low &lt; limit &le;
   *     1,000,000
   */
  public static Vacation solve(double lambda, double mu, double vacationRate, int low, int limit) {
    Require.positive("lambda", lambda);
    Require.positive("mu", mu);
    Require.positive("vacation-rate", vacationRate);
    Require.atLeast("low", low, 1);
    Require.above("limit", limit, "low", low);
    Require.solvable("limit", limit, MAX_LIMIT);
    return new Vacation(lambda, mu, vacationRate, low, limit);
  }

  private Wide[] weighVacations(Wide rho, Wide nu, int limit) {
    Wide arrivalFirst = rho.over(rho.plus(nu));
    var v = new Wide[limit];
    for (int i = 0; i < limit; i++) {
      v[i] = i == 0 ? Wide.ONE : v[i - 1].times(arrivalFirst);
      addAccepting(v[i], i);
      onVacation = onVacation.plus(v[i]);
    }
    Wide full = v[limit - 1].times(rho).over(nu);
    addCongested(full, limit);
    onVacation = onVacation.plus(full);
    return v;
  }

  private void addAccepting(Wide weight, double queue) {
    accepting = accepting.plus(weight);
    waiting = waiting.plus(weight.times(queue));
  }

  private void addCongested(Wide weight, double queue) {
    congested = congested.plus(weight);
    waiting = waiting.plus(weight.times(queue));
  }

  /** The fraction of arrivals that are lost, which is the fraction of time in congestion. */
  public double loss() {
    return congested.shareOf(accepting.plus(congested));
  }

  /** The fraction of time on vacation. */
  public double pVacation() {
    return onVacation.shareOf(accepting.plus(congested));
  }

  /** The mean number waiting. */
  public double meanQueue() {
    return waiting.per(accepting.plus(congested));
  }

  /** The mean wait before service of an accepted request. */
  public double meanWait() {
    return waiting.per(accepting.times(lambda));
  }
}
