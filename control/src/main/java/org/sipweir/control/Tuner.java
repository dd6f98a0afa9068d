package org.sipweir.control;

/** Chooses thresholds from rates. A pure function; rates are in requests per second. */
public final class Tuner {
  private final ControlSettings settings;

  /** A tuner that uses the delay target, T1 and any pinned thresholds of {@code settings}. */
  public Tuner(ControlSettings settings) {
    this.settings = settings;
  }

  /**
   * Chooses thresholds, or takes the pinned ones, and predicts their effect.
   *
   * @param capacity what the server completes when busy; above 0
   * @param newRate new work offered
   * @param inDialogRate requests of admitted calls
   * @param baseSeconds the round-trip time with no queue
   */
  public Tuning tune(double capacity, double newRate, double inDialogRate, double baseSeconds) {
    double target = settings.delayTarget().toNanos() / 1e9;
    int high = (int) Math.min(30_000, Math.max(8, capacity * (baseSeconds + target)));
    Thresholds chosen = settings.thresholds().orElse(new Thresholds(high / 2, high, 2 * high));
    return new Result(chosen, capacity * settings.t1().toNanos() / 1e9, Figures.IDLE);
  }

  private record Result(Thresholds thresholds, double stabilityBound, Behaviour predicted)
      implements Tuning {}
}
