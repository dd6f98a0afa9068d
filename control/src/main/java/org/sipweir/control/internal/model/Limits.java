package org.sipweir.control.internal.model;

import org.sipweir.control.Thresholds;
import org.sipweir.control.Tuning;

/**
 * What may be sent to one server, and what the models expect of that.
 *
 * @param capacity the rate that the thresholds stand on: a generous guess while there is no queue
 */
public record Limits(
    Thresholds thresholds, double capacity, double resendProbability, Tuning tuning, Calls calls) {

  /** How many admissions a source may save up: a backlog's worth, or a quarter of the calls. */
  public int window() {
    return Math.min(thresholds.high(), calls.high() / 4);
  }

  /**
   * The limit on calls in progress.
   *
   * @param low calls are admitted again below it
   * @param high calls are refused from it; {@link Integer#MAX_VALUE} if there is no limit
   * @param reserve urgent calls too are refused from it
   * @param pace the admissions per second that keep calls from coming in waves; may be infinite
   * @param oversubscribed whether more calls are offered than fit, and not just by chance
   * @param predictedLoss by Erlang's model; NaN until the length of a call is known
   */
  public record Calls(
      int low, int high, int reserve, double pace, boolean oversubscribed, double predictedLoss) {
    static final Calls UNLIMITED =
        new Calls(
            Integer.MAX_VALUE,
            Integer.MAX_VALUE,
            Integer.MAX_VALUE,
            Double.POSITIVE_INFINITY,
            false,
            0);

    /** Whether there is a limit. */
    public boolean isLimited() {
      return high < Integer.MAX_VALUE;
    }
  }
}
