package org.sipweir.model;

/**
 * Calls in progress at a server that holds only so many: Erlang B, and its form with hysteresis.
 *
 * <p>Calls arrive as a Poisson stream and each ends at its own rate; none waits. They are refused
 * from the moment that {@code high} are in progress until fewer than {@code low} are. With {@code
 * low == high} this is Erlang B, whose results hold for any law of call length. With {@code low <
 * high} they are exact for exponential lengths.
 *
 * <p>Weights are in units of one spell of refusal per mean call length. A spell passes once through
 * each count n from high down to low and stays 1/n there. While calls are admitted, the flow up
 * from n balances the flow down from n + 1, so with a = lambda / mu and up(high) = 0:
 *
 * <pre>up(n) = up(n+1) (n+1) / a + (1 if n+1 &gt;= low)</pre>
 *
 * <p>Count n then has the weight up(n) / a. The recursion only adds, builds no array, takes at most
 * {@code high} steps, and stops where the rest can change no result.
 */
public final class Erlang {
  /** The largest {@code high} that is solved. */
  public static final int MAX_LINES = 1_000_000;

  /** A sum that passes this is divided by it, which is exact. */
  private static final double SCALE = 0x1p600;

  /** After so many divisions the loss and the onset rate are 0 in a double, at any rates. */
  private static final int MAX_SCALINGS = 4;

  /** Below this load the flow up from 0 is the whole sum; above it no step can overflow. */
  private static final double LIGHTEST_LOAD = 0x1p-200;

  /** A share of a sum that is lost in rounding even when taken {@link #MAX_LINES} times. */
  private static final double NEGLIGIBLE = 0x1p-80;

  private final double loss;
  private final double carried;
  private final double onsetRate;
  private final double meanSpell;

  private Erlang(double lambda, double mu, int low, int high) {
    double refusing = 0;
    for (int n = high; n >= low; n--) {
      refusing += 1.0 / n;
    }
    double logRefusing = Math.log(refusing);
    double logLoad = Math.log(lambda) - Math.log(mu);
    double logAdmitted = logAdmitted(lambda / mu, logLoad, low, high);
    double logTotal = Logs.add(logAdmitted - logLoad, logRefusing);
    loss = Logs.share(logRefusing, logTotal);
    // This is admitted / total, in a form that holds when both are infinite.
    carried = Math.min(high, Math.exp(-Logs.add(-logLoad, logRefusing - logAdmitted)));
    onsetRate = Math.exp(Math.log(mu) - logTotal);
    meanSpell = refusing / mu;
  }

  /**
   * Solves the model with hysteresis.
   *
   * @param lambda arrival rate of calls, 0 or more
   * @param mu 1 over the mean length of a call, above 0
   * @throws OutOfRangeException unless the rates are as above and 0 &lt; low &lt;= high &lt;=
   *     {@link #MAX_LINES}
   */
  public static Erlang solve(double lambda, double mu, int low, int high) {
    Require.nonNegative("lambda", lambda);
    Require.positive("mu", mu);
    Require.between("high", high, 1, MAX_LINES);
    Require.between("low", low, 1, high);
    return new Erlang(lambda, mu, low, high);
  }

  /**
   * Solves plain Erlang B: a call is refused just when all lines are busy.
   *
   * @throws OutOfRangeException as with hysteresis, for low = high = lines
   */
  public static Erlang solve(double lambda, double mu, int lines) {
    Require.between("lines", lines, 1, MAX_LINES);
    return solve(lambda, mu, lines, lines);
  }

  /**
   * The lowest {@code low}, and so the slowest switching, at which {@link #carried} is still at
   * least {@code keptShare} of plain Erlang B's.
   *
   * <p>The carried load rises with {@code low}. The search widens the gap below {@code high} by
   * doubling and then bisects, since in overload a solution costs little more than its gap.
   *
   * @param erlangs the offered load lambda / mu, 0 or more
   * @param keptShare above 0, at most 1
   * @throws OutOfRangeException unless these are as above and 0 &lt; high &lt;= {@link #MAX_LINES}
   */
  public static int lowestLow(double erlangs, int high, double keptShare) {
    Require.nonNegative("erlangs", erlangs);
    Require.between("high", high, 1, MAX_LINES);
    Require.that(keptShare > 0 && keptShare <= 1, "keptShare", "above 0, at most 1", keptShare);
    double wanted = keptShare * new Erlang(erlangs, 1, high, high).carried;
    int enough = high;
    int tooLow = 0;
    while (enough - tooLow > 1) {
      int low = Math.max(enough - (high - enough + 1), (tooLow + enough) / 2);
      if (new Erlang(erlangs, 1, low, high).carried >= wanted) {
        enough = low;
      } else {
        tooLow = low;
      }
    }
    return enough;
  }

  /**
   * The logarithm of the sum of up(n): the calls admitted from one spell to the next. It is
   * infinite when spells are too rare to show in any result.
   */
  private static double logAdmitted(double load, double logLoad, int low, int high) {
    double inverseLoad = 1 / Math.max(load, LIGHTEST_LOAD);
    double one = 1;
    double up = 1;
    double sum = 1;
    int scalings = 0;
    for (int above = high - 1; above > 0 && (above >= low || up > NEGLIGIBLE * sum); above--) {
      up = up * (above * inverseLoad) + (above >= low ? one : 0);
      sum += up;
      if (sum > SCALE) {
        if (++scalings == MAX_SCALINGS) {
          return Double.POSITIVE_INFINITY;
        }
        one /= SCALE;
        up /= SCALE;
        sum /= SCALE;
      }
    }
    double logSum = Math.log(sum) + scalings * Math.log(SCALE);
    if (load < LIGHTEST_LOAD && high > 1) {
      logSum += (high - 1) * (Math.log(LIGHTEST_LOAD) - logLoad); // what each step fell short by
    }
    return logSum;
  }

  /** The fraction of calls that is refused, which is also the fraction of time spent refusing. */
  public double loss() {
    return loss;
  }

  /** The mean number of calls in progress: the carried load, in erlangs. */
  public double carried() {
    return carried;
  }

  /** How often a spell of refusal begins, per unit of time. */
  public double onsetRate() {
    return onsetRate;
  }

  /** The mean length of a spell of refusal. It does not depend on the arrival rate. */
  public double meanSpell() {
    return meanSpell;
  }
}
