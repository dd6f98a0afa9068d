package org.sipweir.model;

import java.util.Arrays;
import java.util.OptionalDouble;

/**
 * The queue of a server over time, when unanswered INVITEs are resent and each copy costs a
 * service.
 *
 * <p>Work is a deterministic fluid, served in order of arrival, with unlimited room. Under control,
 * a copy that falls due is sent with a probability that falls from 1 to 0 as the smoothed queue
 * rises from q-min to q-max.
 *
 * <pre>{@code
 * Fluid run = Fluid.scenario(200, 1000, 0.5).slowdown(100, 30).control(true).solve(0.05, 90);
 * }</pre>
 *
 * <p>Hong, Huang and Yan, "Impact of Retransmission Mechanism on SIP Overload: Stability Condition
 * and Overload Control". The initial queue counts as sent at time 0 and is resent like any other
 * work, as in their figures though not their equations.
 */
public final class Fluid {
  private static final int MAX_SLOTS = 10_000_000;
  private static final double EMPTY = 1e-6;
  private static final double WHOLE_SLOTS_TOLERANCE = 1e-9;

  private final double slot;
  private final double[] queue;
  private final double[] copies;

  private Fluid(Scenario scenario, double slot, int slots) {
    this.slot = slot;
    queue = new double[slots + 1];
    copies = new double[slots];
    double arrivals = scenario.lambda * slot;
    double slotsPerT1 = Math.rint(scenario.t1 / slot);
    var service =
        new Service(
            scenario.slowMu * slot,
            scenario.mu * slot,
            (int) Math.min(slots, Math.rint(scenario.slowUntil / slot)));

    queue[0] = scenario.q0;
    double average = 0;
    for (int n = 0; n < slots; n++) {
      average = (1 - scenario.weight) * average + scenario.weight * queue[n];
      double due = 0;
      for (int j = 1; j <= Stability.MAX_RETRANSMISSIONS; j++) {
        double lag = ((1 << j) - 1) * slotsPerT1;
        if (lag <= n) {
          int sent = n - (int) lag;
          double unserved = queue[sent] + arrivals - service.during(sent + 1, n + 1);
          due += clamp(unserved, sent == 0 ? arrivals + scenario.q0 : arrivals);
        }
      }
      copies[n] = scenario.resendProbability(average) * due;
      queue[n + 1] = Math.max(0, queue[n] + arrivals + copies[n] - service.during(n, n + 1));
    }
  }

  /** The work that the server can do in a slot, before and from slot {@code recovery}. */
  private record Service(double slow, double normal, int recovery) {
    double during(int from, int until) {
      int slowSlots = Math.max(0, Math.min(until, recovery) - from);
      return slowSlots * slow + (until - from - slowSlots) * normal;
    }
  }

  /**
   * Starts a scenario with an empty queue, no slowdown and no control.
   *
   * @param lambda arrival rate of original requests
   * @param mu normal service rate
   * @param t1 the first retransmission interval
   * @throws OutOfRangeException unless all three are finite and above 0
   */
  public static Scenario scenario(double lambda, double mu, double t1) {
    return new Scenario(lambda, mu, t1);
  }

  private static double clamp(double value, double most) {
    return Math.max(0, Math.min(most, value));
  }

  /** The number of slots in the run. */
  public int slots() {
    return copies.length;
  }

  /** The queue after n slots, for n from 0 to {@link #slots}. */
  public double queue(int n) {
    return queue[n];
  }

  /** Copies sent per unit of time during slot n, for n from 0 to {@link #slots} - 1. */
  public double retransmissionRate(int n) {
    return copies[n] / slot;
  }

  /** The queue at the end of the run. */
  public double finalQueue() {
    return queue[slots()];
  }

  /** The longest queue of the run. */
  public double peakQueue() {
    return Arrays.stream(queue).max().orElseThrow();
  }

  /** The time from which the queue stays empty; nothing if it is not empty at the end. */
  public OptionalDouble drainedAt() {
    int first = queue.length;
    while (first > 0 && queue[first - 1] <= EMPTY) {
      first--;
    }
    return first == queue.length ? OptionalDouble.empty() : OptionalDouble.of(first * slot);
  }

  /** What befalls the server. Each method throws {@link OutOfRangeException} for a bad value. */
  public static final class Scenario {
    private final double lambda;
    private final double mu;
    private final double t1;
    private double q0;
    private double slowMu;
    private double slowUntil;
    private boolean control;
    private double qMin;
    private double qMax;
    private double weight = 0.1;

    private Scenario(double lambda, double mu, double t1) {
      Require.positive("lambda", lambda);
      Require.positive("mu", mu);
      Require.positive("t1", t1);
      this.lambda = lambda;
      this.mu = mu;
      this.t1 = t1;
      qMin = 0.2 * mu * t1;
      qMax = mu * t1;
    }

    /** Sets the backlog at time 0, which is 0 or more. */
    public Scenario initialQueue(double q0) {
      Require.nonNegative("q0", q0);
      this.q0 = q0;
      return this;
    }

    /** Serves at {@code slowMu}, which may be 0, from time 0 until {@code slowUntil}. */
    public Scenario slowdown(double slowMu, double slowUntil) {
      Require.nonNegative("slow-mu", slowMu);
      Require.nonNegative("slow-until", slowUntil);
      this.slowMu = slowMu;
      this.slowUntil = slowUntil;
      return this;
    }

    /** Switches retransmission control on or off. */
    public Scenario control(boolean on) {
      control = on;
      return this;
    }

    /** Sets the smoothed queue up to which every copy is sent. The default is 0.2 mu t1. */
    public Scenario qMin(double queue) {
      Require.that(Double.isFinite(queue), "q-min", "a finite number", queue);
      qMin = queue;
      return this;
    }

    /** Sets the smoothed queue from which no copy is sent. The default is mu t1. */
    public Scenario qMax(double queue) {
      Require.that(Double.isFinite(queue), "q-max", "a finite number", queue);
      qMax = queue;
      return this;
    }

    /**
     * Sets the weight of each slot's queue in the smoothed queue, in (0, 1]. The default is 0.1.
     */
    public Scenario weight(double weight) {
      Require.that(weight > 0 && weight <= 1, "weight", "above 0 and at most 1", weight);
      this.weight = weight;
      return this;
    }

    /**
     * Runs the scenario.
     *
     * @param slot the time step, which must go into t1 a whole number of times
     * @param duration the length of the run, above 0 and at most 10,000,000 slots
     */
    public Fluid solve(double slot, double duration) {
      Require.positive("slot", slot);
      Require.positive("duration", duration);
      double slotsPerT1 = Math.rint(t1 / slot);
      Require.that(
          Math.abs(t1 / slot - slotsPerT1) <= WHOLE_SLOTS_TOLERANCE * slotsPerT1 && slotsPerT1 >= 1,
          "slot",
          "t1 (" + Require.show(t1) + ") divided by a whole number",
          slot);
      Require.that(qMin < qMax, "q-min", "below q-max (" + Require.show(qMax) + ")", qMin);
      double slots = Math.rint(duration / slot);
      Require.that(
          slots <= MAX_SLOTS,
          "duration",
          "at most "
              + MAX_SLOTS
              + " slots, which is "
              + Require.show(MAX_SLOTS * slot)
              + " (more is too large to solve)",
          duration);
      return new Fluid(this, slot, (int) slots);
    }

    private double resendProbability(double average) {
      return control ? clamp((qMax - average) / (qMax - qMin), 1) : 1;
    }
  }
}
