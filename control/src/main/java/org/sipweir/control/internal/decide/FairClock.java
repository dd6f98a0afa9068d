package org.sipweir.control.internal.decide;

/**
 * The virtual time of fair queueing, for a gate that has no queue. Each admission moves its sender
 * on by 1/weight, and the clock follows whoever is furthest. A sender behind the clock has had less
 * than the leader, and so has a claim. That is max-min fairness with no rate to estimate.
 */
final class FairClock {
  private double lead;
  private double leaderWeight = 1;

  /** From 0 to 1: how far behind a sender is, where {@code depth} requests is all it may save. */
  double claim(double served, double weight, double depth) {
    double lag = lead - served;
    // The slack keeps rounding from denying a sender that is exactly one step behind.
    return lag * weight < 0.999 ? 0 : Math.min(1, 2 * lag / span(weight, depth));
  }

  /** Where a sender stands after one more admission. */
  double charge(double served, double weight, double depth) {
    if (served > lead) {
      // The clock was set back past it. Were each such sender to lead, the savings would return.
      return lead;
    }
    double next = Math.max(served, lead - span(weight, depth)) + 1 / weight;
    if (next > lead) {
      lead = next;
      leaderWeight = weight;
    }
    return next;
  }

  /** Where a sender stands after a refusal: never left ahead of a clock that was set back. */
  double pardon(double served) {
    return Math.min(served, lead);
  }

  /** Takes so many requests from everyone's savings. */
  void setBack(double requests) {
    lead -= requests / leaderWeight;
  }

  private double span(double weight, double depth) {
    return Math.max(depth / leaderWeight, 2 / weight);
  }
}
