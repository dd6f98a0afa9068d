package org.sipweir.model;

import java.util.Arrays;

/**
 * A percentage throttle with hysteresis, on an M/G/1 queue of unlimited room.
 *
 * <p>The mean service time is the unit of time. The mode changes only at departures, by the number
 * left behind: more than {@code onset} turns the throttle on, {@code abate} or fewer turns it off.
 *
 * <p>The solution counts the unthrottled services that start with j = 1 to onset present, and gets
 * the throttled ones from the drift back down to abate. It takes O(onset^2) steps, in O(onset)
 * memory.
 *
 * <p>Roughan and Pearce, "Analysis of a Hysteretic Overload Control". Their equations (1) and (2)
 * are averages over departures; {@link #acceptedLoad} and {@link #pCongested} are averages over
 * time.
 */
public final class Throttle {
  private static final int MAX_ONSET = 20_000;

  private final double pEmpty;
  private final double acceptedLoad;
  private final double pCongested;
  private final double meanInSystem;
  private final double customersPerCycle;

  private Throttle(double rho, double throttledRho, int abate, int onset, ServiceLaw service) {
    var arrivals = new ArrivalCounts(service, rho, onset + 2);
    double[] fromEmpty = visits(arrivals, 1, onset);
    double[] fromAbate = visits(arrivals, abate, onset);

    // The two kinds of run alternate, so each is as frequent as the other is likely to lead to it.
    double empties = arrivals.exactly[0] * fromAbate[1];
    double onsets = 0;
    for (int j = 1; j <= onset; j++) {
      onsets += fromEmpty[j] * arrivals.atLeast[onset - j + 2];
    }

    double open = 0;
    double presentWhileOpen = 0;
    double aboveAbate = 0;
    for (int j = 1; j <= onset; j++) {
      double services = empties * fromEmpty[j] + onsets * fromAbate[j];
      int toOnset = onset - j + 2;
      open += services;
      presentWhileOpen += services * j;
      aboveAbate +=
          services * ((onset + 1 - abate) * arrivals.atLeast[toOnset] + arrivals.excess[toOnset]);
    }
    double congested = aboveAbate / (1 - throttledRho);
    double all = open + congested;
    double time = all + empties / rho;

    pEmpty = Math.min(1, empties / all);
    acceptedLoad = all / time;
    pCongested = congested / time;
    customersPerCycle = all / onsets;
    // The paper's mean, with the terms that cancel under light load taken out by flow balance.
    double squaredLoad = open / all * rho * rho + congested / all * throttledRho * throttledRho;
    meanInSystem =
        (throttledRho * pEmpty
                + (rho - throttledRho) / all * presentWhileOpen
                + service.secondMoment() * squaredLoad / 2)
            / (1 - throttledRho);
  }

  /**
   * Solves the model.
   *
   * @param rho the load offered, above 0
   * @param throttle the fraction of it that is removed in congestion, from 0 to 1; what remains
   *     must be a load below 1
   * @throws OutOfRangeException unless these are as above and 1 &le; abate &le; onset &le; 20,000
   */
  public static Throttle solve(
      double rho, double throttle, int abate, int onset, ServiceLaw service) {
    Require.positive("rho", rho);
    Require.that(throttle >= 0 && throttle <= 1, "throttle", "from 0 to 1", throttle);
    double throttledRho = rho * (1 - throttle);
    Require.that(
        throttledRho < 1,
        "throttle",
        "above 1 - 1/rho (" + Require.show(1 - 1 / rho) + "), so that the queue can drain",
        throttle);
    Require.atLeast("abate", abate, 1);
    Require.that(onset >= abate, "onset", "at least abate (" + abate + ")", onset);
    Require.solvable("onset", onset, MAX_ONSET);
    return new Throttle(rho, throttledRho, abate, onset, service);
  }

  /**
   * The mean number of services that start with j present, from one with {@code start} present
   * until the queue empties or passes onset.
   *
   * <p>The count falls by at most 1 a step, so eliminating state j changes only row j + 1, and one
   * row is all that need be held. Pivots are sums of the ways out, as in {@link Sojourn}.
   */
  private static double[] visits(ArrivalCounts arrivals, int start, int onset) {
    double[] a = arrivals.exactly;
    double[] row = new double[onset + 1];
    double[] fallRatio = new double[onset + 1];
    double[] visits = new double[onset + 1];
    visits[start] = 1;
    double ends = 1;
    fallRatio[0] = a[0];
    for (int j = 1; j <= onset; j++) {
      double fall = fallRatio[j - 1];
      ends = arrivals.atLeast[onset - j + 2] + fall * ends;
      for (int to = j + 1; to <= onset; to++) {
        row[to] = a[to - j + 1] + fall * row[to];
      }
      double pivot = ends + Arrays.stream(row, j + 1, onset + 1).reduce(0, Double::sum);
      visits[j] /= pivot;
      for (int to = j + 1; to <= onset; to++) {
        visits[to] += visits[j] * row[to];
      }
      fallRatio[j] = a[0] / pivot;
    }
    for (int j = onset - 1; j >= 1; j--) {
      visits[j] += visits[j + 1] * fallRatio[j];
    }
    return visits;
  }

  /** The fraction of departures that leave the system empty. */
  public double pEmpty() {
    return pEmpty;
  }

  /** The fraction of time in which the server works. */
  public double acceptedLoad() {
    return acceptedLoad;
  }

  /** The fraction of time with the throttle on. */
  public double pCongested() {
    return pCongested;
  }

  /**
   * The mean number that a departure leaves behind, which is also what an accepted arrival finds.
   */
  public double meanInSystem() {
    return meanInSystem;
  }

  /** The mean number of departures from one onset of congestion to the next. */
  public double customersPerCycle() {
    return customersPerCycle;
  }
}
