package org.sipweir.model;

/** The distribution of a service time of mean 1. */
public final class ServiceLaw {
  /** A constant time is the limit of ever more stages. */
  private static final double CONSTANT = Double.POSITIVE_INFINITY;

  private final double stages;

  private ServiceLaw(double stages) {
    this.stages = stages;
  }

  /** Exponential service. */
  public static ServiceLaw exponential() {
    return erlang(1);
  }

  /** Every service takes the same time. */
  public static ServiceLaw deterministic() {
    return new ServiceLaw(CONSTANT);
  }

  /**
   * The sum of equal exponential stages.
   *
   * @throws OutOfRangeException unless there is at least one stage
   */
  public static ServiceLaw erlang(int stages) {
    if (stages < 1) {
      throw new OutOfRangeException("service", "erlang:K with K at least 1", "erlang:" + stages);
    }
    return new ServiceLaw(stages);
  }

  double secondMoment() {
    return 1 + 1 / stages;
  }

  /**
   * The logarithm of the chance that a Poisson stream of rate rho brings nothing in one service.
   */
  double logNoArrival(double rho) {
    return stages == CONSTANT ? -rho : -stages * Math.log1p(rho / stages);
  }

  /** The chance of k + 1 arrivals in one service over that of k. */
  double arrivalRatio(double rho, int k) {
    return rho / (1 + rho / stages) * ((1 + k / stages) / (k + 1));
  }

  /** As the command line spells it: {@code exp}, {@code det} or {@code erlang:K}. */
  @Override
  public String toString() {
    return stages == CONSTANT ? "det" : stages == 1 ? "exp" : "erlang:" + (int) stages;
  }
}
