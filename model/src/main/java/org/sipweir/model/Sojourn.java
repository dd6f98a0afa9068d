package org.sipweir.model;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * How long a Markov chain stays in each phase of a level before it leaves that level for good.
 *
 * <p>That is the inverse of diag(x + S 1) - S, for return rates S and leaving rates x. Under heavy
 * load x is tiny beside S, and a general LU factorisation loses it in the diagonal's sum. This one
 * rebuilds each pivot from the rates that remain, as Grassmann, Taksar and Heyman do, and so never
 * subtracts.
 */
final class Sojourn {
  private Sojourn() {}

  /**
   * Returns the mean time spent in phase j after entering at phase i.
   *
   * @param returns rates from phase to phase; the diagonal is ignored
   * @param leaving a column with each phase's rate of leaving for good
   */
  static DMatrixRMaj times(DMatrixRMaj returns, DMatrixRMaj leaving) {
    int m = returns.numRows;
    double[] s = returns.data.clone();
    double[] x = leaving.data.clone();
    double[] pivots = new double[m];
    DMatrixRMaj result = CommonOps_DDRM.identity(m);
    double[] inverse = result.data;

    for (int p = 0; p < m; p++) {
      pivots[p] = x[p];
      for (int j = p + 1; j < m; j++) {
        pivots[p] += s[p * m + j];
      }
      for (int i = p + 1; i < m; i++) {
        double factor = s[i * m + p] / pivots[p];
        x[i] += factor * x[p];
        addScaled(s, p * m + p + 1, factor, s, i * m + p + 1, m - p - 1);
        addScaled(inverse, p * m, factor, inverse, i * m, p + 1);
      }
    }
    for (int p = m - 1; p >= 0; p--) {
      for (int j = p + 1; j < m; j++) {
        addScaled(inverse, j * m, s[p * m + j], inverse, p * m, m);
      }
      for (int j = 0; j < m; j++) {
        inverse[p * m + j] /= pivots[p];
      }
    }
    return result;
  }

  private static void addScaled(
      double[] source, int from, double factor, double[] target, int to, int length) {
    if (factor != 0) {
      for (int j = 0; j < length; j++) {
        target[to + j] += factor * source[from + j];
      }
    }
  }
}
