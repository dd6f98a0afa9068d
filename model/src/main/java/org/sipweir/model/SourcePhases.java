package org.sipweir.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The ways to spread the sources of {@link Transient} over the throttle's steps.
 *
 * <p>A phase counts the sources at each step. Phases are numbered by the sum of all sources' steps,
 * so recovery always leads to a lower number, and each linear system is solved in one pass down the
 * numbers with no subtraction.
 */
final class SourcePhases {
  private record Move(int to, double rate) {}

  private final List<List<Integer>> counts = new ArrayList<>();
  private final Map<List<Integer>, Integer> numbers = new HashMap<>();
  private final Move[][] throttlings;
  private final Move[][] recoveries;
  private final double[] arrivalRate;
  private final double[] eventRate;

  SourcePhases(int sources, double[] rates, double recoveryRate) {
    int size = (int) count(sources, rates.length);
    throttlings = new Move[size][];
    recoveries = new Move[size][];
    arrivalRate = new double[size];
    eventRate = new double[size];
    number(spread(sources, 0, rates.length));
    // Breadth first: each throttling adds 1 to the sum of steps.
    for (int phase = 0; phase < size; phase++) {
      List<Integer> atStep = counts.get(phase);
      var up = new ArrayList<Move>();
      var down = new ArrayList<Move>();
      for (int step = 0; step < rates.length; step++) {
        int here = atStep.get(step);
        if (here > 0) {
          int next = Math.min(step + 1, rates.length - 1);
          up.add(new Move(number(moved(atStep, step, next)), here * rates[step]));
          if (step > 0) {
            down.add(new Move(number(moved(atStep, step, step - 1)), here * recoveryRate));
          }
        }
      }
      throttlings[phase] = up.toArray(Move[]::new);
      recoveries[phase] = down.toArray(Move[]::new);
      arrivalRate[phase] = up.stream().mapToDouble(Move::rate).sum();
      eventRate[phase] = arrivalRate[phase] + down.stream().mapToDouble(Move::rate).sum();
    }
  }

  /** The number of phases: sources + steps - 1 choose steps - 1. */
  static double count(int sources, int steps) {
    double count = 1;
    for (int k = 1; k < steps; k++) {
      count = count * ((double) sources + k) / k;
    }
    return count;
  }

  private static List<Integer> spread(int atFullRate, int atStepOne, int steps) {
    var atStep = new Integer[steps];
    Arrays.fill(atStep, 0);
    atStep[0] = atFullRate;
    atStep[1] = atStepOne;
    return List.of(atStep);
  }

  private static List<Integer> moved(List<Integer> atStep, int from, int to) {
    var next = new ArrayList<>(atStep);
    next.set(from, next.get(from) - 1);
    next.set(to, next.get(to) + 1);
    return next;
  }

  private int number(List<Integer> atStep) {
    Integer known = numbers.putIfAbsent(atStep, counts.size());
    if (known != null) {
      return known;
    }
    counts.add(atStep);
    return counts.size() - 1;
  }

  int size() {
    return counts.size();
  }

  /** The phase with this many sources at step 1 and the rest at full rate. */
  int withThrottled(int throttled) {
    return number(spread(atFullRate(0) - throttled, throttled, counts.get(0).size()));
  }

  int atFullRate(int phase) {
    return counts.get(phase).get(0);
  }

  /**
   * Turns the chance of entering a level in each phase into the mean time spent there in each,
   * until the next arrival or departure.
   */
  void stay(double[] chanceThenTime, double serviceRate) {
    for (int phase = chanceThenTime.length - 1; phase >= 0; phase--) {
      chanceThenTime[phase] /= serviceRate + eventRate[phase];
      for (Move move : recoveries[phase]) {
        chanceThenTime[move.to] += chanceThenTime[phase] * move.rate;
      }
    }
  }

  /** Adds the chance of an arrival during {@code time} that leaves its source as it was. */
  void arrive(double[] time, double[] chance) {
    for (int phase = 0; phase < time.length; phase++) {
      chance[phase] += time[phase] * arrivalRate[phase];
    }
  }

  /** Adds the chance of an arrival during {@code time} that moves its source a step up. */
  void arriveAndThrottle(double[] time, double[] chance) {
    for (int phase = 0; phase < time.length; phase++) {
      for (Move move : throttlings[phase]) {
        chance[move.to] += time[phase] * move.rate;
      }
    }
  }
}
