package org.sipweir.model;

/** The law of A, the number of Poisson arrivals during one service, with its tails kept exact. */
final class ArrivalCounts {
  private static final double NEGLIGIBLE = 1e-20;

  /** P(A = k). */
  final double[] exactly;

  /** P(A &ge; k). */
  final double[] atLeast;

  /** The mean of max(A - k, 0). */
  final double[] excess;

  /** Tabulates k = 0 to {@code last}. */
  ArrivalCounts(ServiceLaw service, double rho, int last) {
    exactly = new double[last + 1];
    atLeast = new double[last + 1];
    excess = new double[last + 1];

    // Under heavy load P(A = 0) underflows although later terms do not.
    double log = service.logNoArrival(rho);
    for (int k = 0; k <= last; k++) {
      exactly[k] = Math.exp(log);
      log += Math.log(service.arrivalRatio(rho, k));
    }
    if (rho >= last) {
      subtractHead(rho, last);
    } else {
      addTail(service, rho, last);
    }
    for (int k = last - 1; k >= 0; k--) {
      atLeast[k] = exactly[k] + atLeast[k + 1];
      excess[k] = excess[k + 1] + atLeast[k + 1];
    }
  }

  /** A tail that holds the mean is too long to add up, and large enough to take from 1. */
  private void subtractHead(double rho, int last) {
    atLeast[last] = 1;
    excess[last] = rho - last;
    for (int k = 0; k < last; k++) {
      atLeast[last] -= exactly[k];
      excess[last] += (last - k) * exactly[k];
    }
  }

  private void addTail(ServiceLaw service, double rho, int last) {
    double term = 1;
    for (int k = last; term > NEGLIGIBLE; k++) {
      atLeast[last] += term * exactly[last];
      excess[last] += (k - last) * term * exactly[last];
      term *= service.arrivalRatio(rho, k);
    }
  }
}
