package org.sipweir.model;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/** Times the two forms of the bilevel model. bench/run model-speed runs it; it is no test. */
final class ModelSpeed {
  private static final double[] LOADS = {0.01, 0.5, 1, 2, 100};

  /** Keeps the compiler from dropping a solution that nobody reads. */
  private static volatile double sink;

  private ModelSpeed() {}

  public static void main(String[] arguments) {
    System.out.printf("%-40s %12s %12s %12s%n", "ms", "first", "slowest load", "target");
    boolean met =
        report(
            "exact, L 50, H 100, R 150",
            1000,
            3,
            load -> Bilevel.solve(load, load / 2, 2, 1, 50, 100, 150).loss2());
    met &=
        report(
            "exact, L 1, H 100, R 150",
            1000,
            3,
            load -> Bilevel.solve(load, load / 2, 2, 1, 1, 100, 150).loss2());
    met &=
        report(
            "lumped, one rate, R 10000",
            1,
            20_000,
            load -> LumpedBilevel.solve(load / 2, load / 2, 1, 2500, 5000, 10_000).loss2());
    met &=
        report(
            "lumped, accepted mix, R 10000",
            1,
            20_000,
            load -> LumpedBilevel.solve(load, load / 2, 2, 1, 2500, 5000, 10_000).loss2());
    System.exit(met ? 0 : 1);
  }

  /** Prints the time of the first solution, and the median time at whichever load is slowest. */
  private static boolean report(
      String name, double targetMillis, int repeats, DoubleUnaryOperator solve) {
    double first = millis(solve, 1);
    double slowest = 0;
    for (double load : LOADS) {
      double[] times = new double[repeats];
      Arrays.setAll(times, repeat -> millis(solve, load));
      Arrays.sort(times);
      slowest = Math.max(slowest, times[repeats / 2]);
    }
    System.out.printf("%-40s %12.4f %12.4f %12.0f%n", name, first, slowest, targetMillis);
    return slowest < targetMillis;
  }

  private static double millis(DoubleUnaryOperator solve, double load) {
    long start = System.nanoTime();
    sink = solve.applyAsDouble(load);
    return (System.nanoTime() - start) / 1e6;
  }
}
