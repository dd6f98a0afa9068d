package org.sipweir.control.internal.decide;

import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.internal.util.Time;

/**
 * The RFC 7339 or RFC 7415 feedback for one source: send a little more than you get admitted. The
 * margin keeps the server busy and lets a source's share grow. Advice changes no admission, so a
 * source that ignores it gains nothing.
 */
public final class Advice {
  private static final Feedback NO_LOSS = new Feedback(FeedbackAlgorithm.LOSS, 0, 0);
  private static final Feedback NO_RATE = new Feedback(FeedbackAlgorithm.RATE, 0, 0);

  /** Outlasts the longest round, and soon frees a source that hears no more from us. */
  private static final int VALIDITY_MILLIS = 2_000;

  /** A round covers two cycles of the hysteresis, or more until it has enough requests to judge. */
  private static final long LEAST_ROUND = 500 * Time.MILLI;

  private static final long MOST_ROUND = 2 * Time.SECOND;
  private static final int ENOUGH = 16;

  /** The source is asked for this much more than it gets, to keep the server busy. */
  private static final double MARGIN = 0.15;

  /** Growth doubles from this in each round with no refusal, so advice is gone within seconds. */
  private static final double FIRST_GROWTH = 0.1;

  /** A cut shows only in the next round, so one round cuts no deeper than this. */
  private static final double DEEPEST_CUT = 0.7;

  /** The least that a whole percentage can say. */
  private static final double LEAST_PASS = 0.01;

  /** The share of all its requests that the source may send. */
  private double pass = 1;

  /** The requests per second that it may send; 0 if there is no limit. */
  private double rate;

  private double usuallyAdmitted;
  private double meanAdmitted;
  private double growth = FIRST_GROWTH;
  private long roundStart;
  private int offeredBefore;
  private int admittedBefore;
  private Feedback loss = NO_LOSS;
  private Feedback limit = NO_RATE;

  Advice(Source source, long now) {
    startRound(source, now);
  }

  /** The feedback that asks for nothing to be withheld. */
  public static Feedback none(FeedbackAlgorithm algorithm) {
    return algorithm == FeedbackAlgorithm.LOSS ? NO_LOSS : NO_RATE;
  }

  boolean isDue(Source source, long now) {
    long elapsed = now - roundStart;
    return elapsed >= (source.offered - offeredBefore >= ENOUGH ? LEAST_ROUND : MOST_ROUND);
  }

  /**
   * Ends a round.
   *
   * @param sequels the later requests that each admission brings, which {@code oc} covers too
   * @param pools how many pools share the source's calls
   */
  void revise(Source source, double sequels, int pools, long now) {
    double perSecond = pools / Time.seconds(now - roundStart);
    double offered = (source.offered - offeredBefore) * perSecond;
    double admitted = (source.admitted - admittedBefore) * perSecond;
    double sent = offered + admitted * sequels;
    // Admissions come in waves, and a trough says nothing of the share to come.
    usuallyAdmitted = Math.max(admitted, (usuallyAdmitted + admitted) / 2);
    meanAdmitted = meanAdmitted == 0 ? admitted : (meanAdmitted + admitted) / 2;
    if (admitted < offered) {
      growth = FIRST_GROWTH;
      double wanted = usuallyAdmitted * (1 + MARGIN) + admitted * sequels;
      pass = Math.min(1, Math.max(LEAST_PASS, pass * Math.max(DEEPEST_CUT, wanted / sent)));
      // Room for later requests that do not come would be filled with new work.
      rate = Math.max(1, usuallyAdmitted * (1 + MARGIN) + meanAdmitted * sequels);
    } else {
      double factor = 1 + growth;
      pass = offered == 0 ? Math.min(1, pass + growth) : Math.min(1, pass * factor);
      rate = rate > 2 * sent + 2 ? 0 : rate * factor;
      growth = Math.min(2, 2 * growth);
    }
    int percent = (int) Math.round(100 * (1 - pass));
    loss = percent == 0 ? NO_LOSS : new Feedback(FeedbackAlgorithm.LOSS, percent, VALIDITY_MILLIS);
    limit =
        rate == 0
            ? NO_RATE
            : new Feedback(FeedbackAlgorithm.RATE, (int) Math.ceil(rate), VALIDITY_MILLIS);
    startRound(source, now);
  }

  Feedback feedback(FeedbackAlgorithm algorithm) {
    return algorithm == FeedbackAlgorithm.LOSS ? loss : limit;
  }

  private void startRound(Source source, long now) {
    roundStart = now;
    offeredBefore = source.offered;
    admittedBefore = source.admitted;
  }
}
