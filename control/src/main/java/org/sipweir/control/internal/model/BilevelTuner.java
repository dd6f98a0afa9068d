package org.sipweir.control.internal.model;

import java.util.function.IntPredicate;
import org.sipweir.control.Behaviour;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.control.Tuning;
import org.sipweir.control.internal.estimate.Figures;
import org.sipweir.control.internal.util.Time;
import org.sipweir.model.LumpedBilevel;
import org.sipweir.model.Stability;

/** Chooses thresholds on the backlog by asking the lumped bilevel model, as {@code Tuner} says. */
public final class BilevelTuner {
  /** Leaves room for R. */
  private static final int MOST_HIGH = Thresholds.MAX / 2;

  /** "All but never", for the server's being idle and for an admitted call's being held. */
  private static final double IDLE = 1e-4;

  private static final double LOSS = 1e-6;

  /** The bound needs a rate under capacity, and control holds it there. */
  private static final double JUST_UNDER = 0.99;

  /** Admitted calls cannot fill the server for long, since they stop coming when it is full. */
  private static final double MOST_IN_DIALOG = 0.9;

  /**
   * What thresholds are chosen for.
   *
   * @param waitSeconds the wait of the last request admitted
   * @param spell the share of that which a spell of refusals may last; the rest is work in hand
   * @param leastHigh the floor of H, and twice that of L
   * @param graceSeconds by how much the first copy of a request is due later than T1
   */
  public record Aims(double waitSeconds, double spell, int leastHigh, double graceSeconds) {}

  private final ControlSettings settings;
  private final Aims aims;

  /** A tuner that takes T1 and any pinned thresholds from {@code settings}. */
  public BilevelTuner(ControlSettings settings, Aims aims) {
    this.settings = settings;
    this.aims = aims;
  }

  /** The pinned thresholds, or else those that suit these rates. */
  public Thresholds thresholds(
      double capacity, double newRate, double inDialogRate, double baseSeconds) {
    return settings
        .thresholds()
        .orElseGet(() -> choose(capacity, newRate, inDialogRate, baseSeconds));
  }

  /** What the model expects of these thresholds. */
  public Tuning predict(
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
    double target = aims.waitSeconds;
    int transit = transit(mu, baseSeconds);
    int room = (int) Math.min(Thresholds.MAX, bound(mu, newRate, inDialogRate)) - transit;

    int wanted = (int) Math.min(MOST_HIGH - transit, Math.min(mu * target + 1, room - 1));
    // The floors are work in hand, which requests in transit are not; one may be in service.
    int inService = Math.min(1, transit);
    int high = Math.max(wanted, aims.leastHigh - inService);
    int most = Math.max(high + 1, room);
    int leastLow = aims.leastHigh / 2 - inService;
    int low =
        least(
            leastLow,
            Math.max(leastLow, high - Math.max(2, high / 8)),
            candidate -> {
              var model = LumpedBilevel.solve(lambda1, lambda2, mu, candidate, high, most);
              return model.pIdle() <= IDLE && model.meanReturnTime() <= aims.spell * target;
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
    double t1 = Time.seconds(settings.t1().toNanos()) + aims.graceSeconds;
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
