package org.sipweir.control;

import org.jspecify.annotations.Nullable;

/**
 * One pool's view of everything that limits new work for one server: the backlog, a rate at which
 * the server refuses, and its feedback. The tightest one sets the {@link Pressure}. Rates are split
 * evenly between the pools of a group.
 */
final class Gate {
  private static final double LEAST_BURST = 4;
  private static final double BURST_SECONDS = 0.05;

  /** During a survey only those far behind their share pass, or the backlog would never drain. */
  private static final double SURVEY_PRESSURE = 0.5;

  private final Server server;
  private final Plan plan;
  private final Tally tally;
  private final Bucket[] serverLimits = {new Bucket(), new Bucket(), new Bucket()};
  private final Bucket feedbackRate = new Bucket();
  private final Debt feedbackLoss = new Debt();
  private final Shadow shadow;
  private Rule rule = new BilevelRule();
  private boolean observing;
  private double pressure;
  private Refusal reason = Refusal.OVERLOAD;

  Gate(Server server, Tally tally) {
    this.server = server;
    this.tally = tally;
    plan = server.plan;
    shadow = new Shadow(server);
  }

  void use(Rule rule, AdmissionPolicy policy) {
    this.rule = rule;
    observing = policy == AdmissionPolicy.OBSERVE;
  }

  /** Brings the mode up to date with the backlog. */
  Mode mode(long now) {
    return server.switchMode(rule, server.backlog(), tally, now);
  }

  /** Offers one piece of new work. Follow with {@link #onAdmitted} or {@link #onTurnedAway}. */
  double offer(Work kind, long now) {
    pressure = backlogPressure(now);
    reason = Refusal.OVERLOAD;
    Feedback feedback = server.instructions.feedback(now);
    feedbackLoss.incur(lossShare(feedback));
    if (feedback != null) {
      tighten(feedbackPressure(feedback, now), Refusal.FEEDBACK);
    }
    double limit = plan.rateLimits.get(kind.index);
    if (limit < Double.POSITIVE_INFINITY) {
      tighten(ratePressure(serverLimits[kind.index], limit, now), Refusal.SERVER_LIMIT);
    }
    return pressure;
  }

  /** Which limit set the pressure of the last offer. */
  Refusal reason() {
    return reason;
  }

  void onAdmitted(Work kind) {
    serverLimits[kind.index].add();
    feedbackRate.add();
    shadow.onAdmitted();
  }

  void onTurnedAway() {
    feedbackLoss.pay();
  }

  /** A request that must pass has gone out. Feedback covers those too (RFC 7339, 5.3). */
  void onUnrefusable(long now) {
    feedbackRate.add();
    feedbackLoss.incur(lossShare(server.instructions.feedback(now)));
  }

  /** In observe mode: one of the later requests of a call has gone out. */
  void onFollowed() {
    shadow.onFollowed();
  }

  /** In observe mode: work was let in that the last offer had no room for. */
  void onOverruled() {
    shadow.onOverruled();
  }

  private double backlogPressure(long now) {
    int backlog = server.backlog();
    Mode mode = server.switchMode(rule, backlog, tally, now);
    if (observing) {
      backlog = shadow.backlog(backlog);
      mode = shadow.mode(rule, backlog);
    }
    Thresholds thresholds = plan.thresholds;
    if (rule.refuses(mode, now) || backlog >= thresholds.limit()) {
      double past =
          Pressure.past(backlog - thresholds.high(), thresholds.limit() - thresholds.high());
      return tally.held() > 0
          ? Pressure.FULL
          : plan.surveying ? Math.max(past, SURVEY_PRESSURE) : past;
    }
    return plan.surveying && backlog > plan.drainedLevel ? SURVEY_PRESSURE : Pressure.NONE;
  }

  private double feedbackPressure(Feedback feedback, long now) {
    return switch (feedback.algorithm()) {
      case LOSS -> feedback.oc() == 100 ? Pressure.CLOSED : feedbackLoss.pressure();
      case RATE ->
          feedback.oc() == 0 ? Pressure.CLOSED : ratePressure(feedbackRate, feedback.oc(), now);
    };
  }

  private double ratePressure(Bucket bucket, double total, long now) {
    double rate = total / server.tallies.length;
    double burst = Math.max(LEAST_BURST / Math.sqrt(server.tallies.length), rate * BURST_SECONDS);
    return bucket.pressure(rate, burst, now);
  }

  private void tighten(double other, Refusal otherReason) {
    if (other > pressure) {
      pressure = other;
      reason = otherReason;
    }
  }

  private static double lossShare(@Nullable Feedback feedback) {
    return feedback != null && feedback.algorithm() == FeedbackAlgorithm.LOSS
        ? feedback.oc() / 100.0
        : 0;
  }
}
