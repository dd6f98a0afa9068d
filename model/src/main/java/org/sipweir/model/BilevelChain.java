package org.sipweir.model;

import static org.ejml.dense.row.CommonOps_DDRM.addEquals;
import static org.ejml.dense.row.CommonOps_DDRM.divide;
import static org.ejml.dense.row.CommonOps_DDRM.elementSum;
import static org.ejml.dense.row.CommonOps_DDRM.mult;
import static org.ejml.dense.row.CommonOps_DDRM.sumRows;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * The Markov chain behind {@link Bilevel}, solved by first-passage elimination.
 *
 * <p>Level n holds the states with n requests present. Its phase 2i + k says that i requests of
 * class 2 wait and that class k + 1 is in service. Three sweeps find each level's {@link Sojourn}
 * matrix, given the levels already eliminated; the weights then follow level by level from the
 * empty state.
 *
 * <p>Above {@code high} a request of class 1 always waits, so i cannot change and plays no part.
 * Those levels have just the two phases k, which keeps {@code limit} out of the cubic cost.
 */
final class BilevelChain {
  /** Weight, unnormalised, of a set of states, and that weight times the number waiting. */
  record Mass(Wide time, Wide waiting1, Wide waiting2) {
    static final Mass NONE = new Mass(Wide.ZERO, Wide.ZERO, Wide.ZERO);

    Mass plus(Mass other) {
      return new Mass(
          time.plus(other.time), waiting1.plus(other.waiting1), waiting2.plus(other.waiting2));
    }
  }

  /** The weights of one level's phases, as a common scale times entries that add up to 1. */
  private record Weights(Wide scale, DMatrixRMaj rows) {
    static Weights of(Wide scale, DMatrixRMaj rows) {
      double sum = elementSum(rows);
      if (sum > 0) {
        divide(rows, sum);
      }
      return new Weights(scale.times(sum), rows);
    }

    Weights next(Moves moves, DMatrixRMaj sojourn) {
      return of(scale, product(moves.after(rows), sojourn));
    }
  }

  /** A way out this much slower than a service changes no other probability by a rounding error. */
  private static final double SLOWEST_ESCAPE = 1e-40;

  private final double lambda1;
  private final double lambda2;
  private final double[] mu;
  private final int low;
  private final int high;
  private final int limit;
  private final Moves upAboveHigh;
  private final Moves downAboveHigh;

  private final DMatrixRMaj[] normalSojourn;
  private final DMatrixRMaj[] overloadSojourn;

  /** By how much {@link #hastenEscapes} has shortened the stay in each phase of level high. */
  private final Wide[] hastened;

  /** The weight of the normal states but the empty one, whose weight is 1. */
  Mass normal = Mass.NONE;

  Mass overload = Mass.NONE;
  Mass blocking = Mass.NONE;

  /** The weight of the normal states from which the next arrival starts overload. */
  Wide brink = Wide.ZERO;

  BilevelChain(
      double lambda1, double lambda2, double mu1, double mu2, int low, int high, int limit) {
    this.lambda1 = lambda1;
    this.lambda2 = lambda2;
    this.mu = new double[] {mu1, mu2};
    this.low = low;
    this.high = high;
    this.limit = limit;
    upAboveHigh = new Moves(2, 2).add(0, 0, lambda1).add(1, 1, lambda1);
    downAboveHigh = new Moves(2, 2).add(0, 0, mu1).add(1, 0, mu2);
    normalSojourn = new DMatrixRMaj[high];
    overloadSojourn = new DMatrixRMaj[limit];
    hastened = new Wide[phases(high)];
    Arrays.fill(hastened, Wide.ONE);

    eliminateAboveHigh();
    eliminateNormal(eliminateUpToHigh());
    Weights atHigh = weighNormal().next(up(high - 1, lambda2), overloadSojourn[high]);
    atHigh = restoreStays(atHigh);
    weighUpToHigh(atHigh);
    weighAboveHigh(atHigh);
  }

  private static int phases(int level) {
    return Math.max(1, 2 * level);
  }

  /** Arrivals at a level below high, with class 2 accepted at the given rate. */
  private Moves up(int level, double rate2) {
    var moves = new Moves(phases(level), phases(level + 1));
    if (level == 0) {
      return moves.add(0, 0, lambda1).add(0, 1, rate2);
    }
    for (int phase = 0; phase < phases(level); phase++) {
      moves.add(phase, phase, lambda1).add(phase, phase + 2, rate2);
    }
    return moves;
  }

  /** Departures from a level up to high. Class 2 is served only when no class 1 waits. */
  private Moves down(int level) {
    var moves = new Moves(phases(level), phases(level - 1));
    for (int phase = 0; phase < phases(level); phase++) {
      int i = phase / 2;
      moves.add(phase, i < level - 1 ? 2 * i : Math.max(0, 2 * i - 1), mu[phase % 2]);
    }
    return moves;
  }

  private void eliminateAboveHigh() {
    var fallsBack = new DMatrixRMaj(2, 2);
    var blocks = new DMatrixRMaj(new double[] {1, 1});
    for (int level = limit - 1; level > high; level--) {
      DMatrixRMaj blockingRate = upAboveHigh.times(blocks);
      var leaving = new DMatrixRMaj(mu);
      addEquals(leaving, blockingRate);
      DMatrixRMaj sojourn = Sojourn.times(upAboveHigh.times(fallsBack), leaving);
      overloadSojourn[level] = sojourn;
      fallsBack = downAboveHigh.after(sojourn);
      blocks = product(sojourn, blockingRate);
    }
  }

  /** Returns the chance that overload, entered in each phase, ends in each phase of low - 1. */
  private DMatrixRMaj eliminateUpToHigh() {
    var returns = new DMatrixRMaj(phases(low), phases(low));
    DMatrixRMaj escapes = down(low).dense();
    for (int level = low; level < high; level++) {
      DMatrixRMaj leaving = sumRows(escapes, null);
      for (int phase = 0; phase < phases(level); phase++) {
        leaving.add(phase, 0, lambda1);
      }
      overloadSojourn[level] = Sojourn.times(returns, leaving);
      DMatrixRMaj below = down(level + 1).times(overloadSojourn[level]);
      returns = up(level, 0).after(below);
      escapes = product(below, escapes);
      hastenEscapes(returns, escapes);
    }
    // Whatever goes above high comes back to it with class 1 in service.
    for (int phase = 1; phase < phases(high); phase += 2) {
      returns.add(phase, phase - 1, lambda1);
    }
    overloadSojourn[high] = Sojourn.times(returns, sumRows(escapes, null));
    return product(overloadSojourn[high], escapes);
  }

  /**
   * Keeps the rates out of a phase from underflowing. When class 1 alone overloads the server they
   * shrink by mu1 / lambda1 with every level. Scaling one phase's rates together leaves where it
   * goes unchanged and only shortens the stay, which {@link #restoreStays} undoes.
   */
  private void hastenEscapes(DMatrixRMaj returns, DMatrixRMaj escapes) {
    DMatrixRMaj leaving = sumRows(escapes, null);
    for (int phase = 0; phase < returns.numRows; phase += 2) {
      returns.set(phase, phase, 0);
      double rate = leaving.get(phase);
      for (int to = 0; to < returns.numCols; to++) {
        rate += returns.get(phase, to);
      }
      double factor = SLOWEST_ESCAPE * mu[0] / rate;
      if (factor > 1) {
        scaleRow(returns, phase, factor);
        scaleRow(escapes, phase, factor);
        hastened[phase] = hastened[phase].times(factor);
      }
    }
  }

  private Weights restoreStays(Weights atHigh) {
    var stays = new Wide[phases(high)];
    Arrays.setAll(stays, phase -> hastened[phase].times(atHigh.rows.get(phase)));
    Wide sum = Arrays.stream(stays).reduce(Wide.ZERO, Wide::plus);
    double[] shares = Arrays.stream(stays).mapToDouble(stay -> stay.per(sum)).toArray();
    return new Weights(atHigh.scale.times(sum), new DMatrixRMaj(new double[][] {shares}));
  }

  private void eliminateNormal(DMatrixRMaj overloadEnds) {
    var fallsBack = new DMatrixRMaj(phases(high), phases(high - 1));
    DMatrixRMaj viaOverload = overloadEnds;
    for (int level = high - 1; level >= 1; level--) {
      if (level == low - 1) {
        addEquals(fallsBack, viaOverload);
      }
      Moves up = up(level, lambda2);
      Moves down = down(level);
      DMatrixRMaj leaving = sumRows(down.dense(), null);
      if (level >= low) {
        viaOverload = up.times(viaOverload);
        addEquals(leaving, sumRows(viaOverload, null));
      }
      normalSojourn[level] = Sojourn.times(up.times(fallsBack), leaving);
      fallsBack = down.after(normalSojourn[level]);
      if (level >= low) {
        viaOverload = product(normalSojourn[level], viaOverload);
      }
    }
  }

  /** Returns the weights of level high - 1. */
  private Weights weighNormal() {
    var weights = new Weights(Wide.ONE, new DMatrixRMaj(new double[] {1}));
    for (int level = 1; level < high; level++) {
      weights = weights.next(up(level - 1, lambda2), normalSojourn[level]);
      normal = normal.plus(mass(weights.scale, byService(weights, level), 0));
    }
    brink = weights.scale;
    return weights;
  }

  private void weighUpToHigh(Weights atHigh) {
    Weights weights = atHigh;
    for (int level = high; level >= low; level--) {
      if (level < high) {
        weights = weights.next(down(level + 1), overloadSojourn[level]);
      }
      overload = overload.plus(mass(weights.scale, byService(weights, level), 0));
    }
  }

  private void weighAboveHigh(Weights atHigh) {
    var weights = new Weights(atHigh.scale, byService(atHigh, high));
    for (int level = high + 1; level < limit; level++) {
      weights = weights.next(upAboveHigh, overloadSojourn[level]);
      overload = overload.plus(mass(weights.scale, weights.rows, level - high));
    }
    var oneService = new DMatrixRMaj(new double[][] {{1 / mu[0], 0}, {0, 1 / mu[1]}});
    for (int level = limit; level > high; level--) {
      weights = weights.next(level == limit ? upAboveHigh : downAboveHigh, oneService);
      blocking = blocking.plus(mass(weights.scale, weights.rows, level - high));
    }
  }

  /**
   * Sums a level over i. Columns: the class in service. Rows: the three parts of a {@link Mass}.
   */
  private static DMatrixRMaj byService(Weights weights, int level) {
    var sums = new DMatrixRMaj(3, 2);
    for (int phase = 0; phase < phases(level); phase++) {
      double weight = weights.rows.get(phase);
      int waiting2 = phase / 2;
      sums.add(0, phase % 2, weight);
      sums.add(1, phase % 2, weight * (level - 1 - waiting2));
      sums.add(2, phase % 2, weight * waiting2);
    }
    return sums;
  }

  private static Mass mass(Wide scale, DMatrixRMaj byService, int moreOfClass1) {
    double[] sums = sumRows(byService, null).data;
    return new Mass(
        scale.times(sums[0]), scale.times(sums[1] + sums[0] * moreOfClass1), scale.times(sums[2]));
  }

  private static DMatrixRMaj product(DMatrixRMaj left, DMatrixRMaj right) {
    return mult(left, right, null);
  }

  private static void scaleRow(DMatrixRMaj matrix, int row, double factor) {
    for (int column = 0; column < matrix.numCols; column++) {
      matrix.set(row, column, matrix.get(row, column) * factor);
    }
  }
}
