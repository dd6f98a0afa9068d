package org.sipweir.control;

import java.util.function.IntPredicate;
import org.sipweir.model.LumpedBilevel;
import org.sipweir.model.Stability;

/**
 * Chooses thresholds from rates, by asking the lumped bilevel model. A pure function; rates are in
 * requests per second. It takes
 *
 * <ul>
 *   <li>the highest H at which a request admitted last still meets the delay target;
 *   <li>the lowest L, and so the slowest switching, at which the model finds the server all but
 *       never idle and a spell of refusals no longer than three quarters of that target;
 *   <li>the lowest R at which it finds admitted calls' requests all but never held, plus room for
 *       the bursts in which they come, and no more than the stability bound.
 * </ul>
 *
 * <p>Requests in transit come on top of the model's queue. Where aims conflict, the floors (L = 4,
 * H = 8) and L &lt; H &lt; R come first, then the bound, then loss.
 */
public final class Tuner {
  private static final int LEAST_LOW = 4;
  private static final int LEAST_HIGH = 8;
  private static final int MOST_HIGH = Thresholds.MAX / 2;
  private static final double IDLE = 1e-4;
  private static final double LOSS = 1e-6;
  private static final double SPELL = 0.75;

  /** The bound needs a rate under capacity, and control holds it there. */
  private static final double JUST_UNDER = 0.99;

  /** Admitted calls cannot fill the server for long, since they stop coming when it is full. */
  private static final double MOST_IN_DIALOG = 0.9;

  private final ControlSettings settings;
  private final double t1;

  /** A tuner that uses the delay target, T1 and any pinned thresholds of {@code settings}. */
  public Tuner(ControlSettings settings) {
    this(settings, 0);
  }

  /** A tuner for a server whose first copy is due {@code grace} seconds later than T1. */
  Tuner(ControlSettings settings, double grace) {
    this.settings = settings;
    t1 = Time.seconds(settings.t1().toNanos()) + grace;
  }

  /**
   * Chooses thresholds, or takes the pinned ones, and predicts their effect.
   *
   * @param capacity what the server completes when busy; above 0
   * @param newRate new work offered
   * @param inDialogRate requests of admitted calls
   * @param baseSeconds the round-trip time with no queue
   * @throws IllegalArgumentException if a value is negative or not finite
   */
  public Tuning tune(double capacity, double newRate, double inDialogRate, double baseSeconds) {
    Ranges.positive("the capacity", capacity);
    Ranges.notNegative("the rate of new work", newRate);
    Ranges.notNegative("the in-dialog rate", inDialogRate);
    Ranges.notNegative("the base round-trip time", baseSeconds);
    Thresholds thresholds = thresholds(capacity, newRate, inDialogRate, baseSeconds);
    return predict(thresholds, capacity, newRate, inDialogRate, baseSeconds);
  }

  Thresholds thresholds(double capacity, double newRate, double inDialogRate, double baseSeconds) {
    return settings
        .thresholds()
        .orElseGet(() -> choose(capacity, newRate, inDialogRate, baseSeconds));
  }

  Tuning predict(
      Thresholds thresholds,
      double capacity,
      double newRate,
      double inDialogRate,
      double baseSeconds) {
    double bound = bound(capacity, newRate, inDialogRate);
    if (newRate + inDialogRate == 0) {
      return new Result(thresholds, bound, Figures.IDLE);
    }
    int transit = Math.min(transit(capacity, baseSeconds), thresholds.low() - 1);
    var model =
        LumpedBilevel.solve(
            inDialogRate,
            newRate,
            capacity,
            thresholds.low() - transit,
            thresholds.high() - transit,
            thresholds.limit() - transit);
    return new Result(
        thresholds,
        bound,
        new Figures(model.loss2(), model.loss1(), model.meanWait(), model.onsetRate()));
  }

  private Thresholds choose(double mu, double newRate, double inDialogRate, double baseSeconds) {
    // Thresholds matter in overload, so that is what they are chosen for even before it comes.
    double lambda1 = Math.min(inDialogRate, MOST_IN_DIALOG * mu);
    double lambda2 = Math.max(newRate, 1.5 * mu - lambda1);
    double target = Time.seconds(settings.delayTarget().toNanos());
    int transit = transit(mu, baseSeconds);
    int room = (int) Math.min(Thresholds.MAX, bound(mu, newRate, inDialogRate)) - transit;

    int wanted = (int) Math.min(MOST_HIGH - transit, Math.min(mu * target + 1, room - 1));
    int high = Math.max(wanted, Math.max(LEAST_HIGH - transit, LEAST_HIGH / 2));
    int most = Math.max(high + 1, room);
    int leastLow = Math.max(1, LEAST_LOW - transit);
    int low =
        least(
            leastLow,
            Math.max(leastLow, high - Math.max(2, high / 8)),
            candidate -> {
              var model = LumpedBilevel.solve(lambda1, lambda2, mu, candidate, high, most);
              return model.pIdle() <= IDLE && model.meanReturnTime() <= SPELL * target;
            });
    int lossless =
        least(
            high + 1,
            most,
            candidate ->
                LumpedBilevel.solve(lambda1, lambda2, mu, low, high, candidate).loss1() <= LOSS);
    // Calls are admitted in bursts of about twice H - L, and their later requests come likewise.
    int limit = Math.min(most, lossless + 2 * (high - low));
    return new Thresholds(low + transit, high + transit, limit + transit);
  }

  private double bound(double capacity, double newRate, double inDialogRate) {
    double admitted =
        Math.min(JUST_UNDER * capacity, Math.max(newRate + inDialogRate, capacity * 1e-6));
    return Stability.solve(admitted, capacity, t1).bound();
  }

  /** The request in service is part of the model's count, and also of the base round trip. */
  private static int transit(double capacity, double baseSeconds) {
    return (int) Math.max(0, Math.min(MOST_HIGH / 2.0, Math.rint(capacity * baseSeconds) - 1));
  }

  /** The least value in a range that passes a monotonic test, or else the range's end. */
  private static int least(int from, int to, IntPredicate test) {
    int lower = from;
    int upper = to;
    while (lower < upper) {
      int middle = (lower + upper) >>> 1;
      if (test.test(middle)) {
        upper = middle;
      } else {
        lower = middle + 1;
      }
    }
    return lower;
  }

  private record Result(Thresholds thresholds, double stabilityBound, Behaviour predicted)
      implements Tuning {}
}
