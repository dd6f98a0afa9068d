package org.sipweir.control;

import org.sipweir.control.internal.model.BilevelTuner;
import org.sipweir.control.internal.util.Ranges;
import org.sipweir.control.internal.util.Time;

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
  /** With nothing known of a server but its rate, this leaves work in hand for several workers. */
  private static final int LEAST_HIGH = 8;

  /** This share of the target leaves the server the rest as work in hand. */
  private static final double SPELL = 0.75;

  private final BilevelTuner tuner;

  /** A tuner that uses the delay target, T1 and any pinned thresholds of {@code settings}. */
  public Tuner(ControlSettings settings) {
    double target = Time.seconds(settings.delayTarget().toNanos());
    tuner = new BilevelTuner(settings, new BilevelTuner.Aims(target, SPELL, LEAST_HIGH, 0));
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
    Thresholds thresholds = tuner.thresholds(capacity, newRate, inDialogRate, baseSeconds);
    return tuner.predict(thresholds, capacity, newRate, inDialogRate, baseSeconds);
  }
}
