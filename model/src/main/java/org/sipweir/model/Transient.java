package org.sipweir.model;

import java.util.Arrays;

/**
 * Delay and loss, arrival by arrival from a given start, when sources are throttled in steps.
 *
 * <p>One exponential server has room for {@code buffer} requests, the one in service included.
 * Congestion starts when more than {@code onset} are present and ends when {@code abate} are. An
 * arrival that finds congestion moves its Poisson source to the next rate; a throttled source moves
 * back a step after an exponential time of mean {@code t30}.
 *
 * <pre>{@code
 * Transient run =
 *     Transient.scenario(10, new double[] {0.08, 0.04}, 100, 1)
 *         .thresholds(25, 40, 50)
 *         .start(41, true, 1)
 *         .solve(500);
 * }</pre>
 *
 * <p>Each result is a fresh array whose element n belongs to arrival n + 1. A lost arrival counts
 * as if it had taken the last place.
 *
 * <p>Choi, Choi, Sung, Lee and Song, "Transient Analysis of a Queue with Queue-Length Dependent MAP
 * and Its Application to SS7 Network".
 */
public final class Transient {
  private static final int MAX_RATES = 100;
  private static final int MAX_PHASES = 5_000;
  private static final int MAX_ARRIVALS = 1_000_000;
  private static final int MAX_BUFFER = 1_000_000;

  /** The limit on phases times buffer, which sets the memory. */
  private static final int MAX_STATES = 10_000_000;

  /** The limit on phases times buffer times arrivals, which sets the time. */
  private static final int MAX_WORK = 2_000_000_000;

  private final double[] meanDelay;
  private final double[] delayVariance;
  private final double[] loss;
  private final double[] meanFullRateSources;

  private Transient(TransientChain chain, double mu, int arrivals) {
    meanDelay = new double[arrivals];
    delayVariance = new double[arrivals];
    loss = new double[arrivals];
    meanFullRateSources = new double[arrivals];
    for (int n = 0; n < arrivals; n++) {
      loss[n] = chain.advance();
      double[] ahead = chain.ahead();
      double mean = 0;
      for (int i = 0; i < ahead.length; i++) {
        mean += i * ahead[i];
      }
      double variance = 0;
      for (int i = 0; i < ahead.length; i++) {
        variance += (i - mean) * (i - mean) * ahead[i];
      }
      meanDelay[n] = mean / mu;
      delayVariance[n] = (variance + mean) / mu / mu;
      meanFullRateSources[n] = chain.meanFullRateSources();
    }
  }

  /**
   * Starts a scenario, which then needs its {@link Scenario#thresholds}.
   *
   * @param sources how many there are, at least 1
   * @param rates a source's rate at each step, from full rate on: at least two, the first above 0
   * @param t30 mean time for a throttled source to recover one step, above 0
   * @param mu service rate, above 0
   * @throws OutOfRangeException unless these are as above, or if there are more than 5,000 ways to
   *     spread the sources over the steps
   */
  public static Scenario scenario(int sources, double[] rates, double t30, double mu) {
    return new Scenario(sources, rates.clone(), t30, mu);
  }

  /** The mean wait before service. */
  public double[] meanDelay() {
    return meanDelay.clone();
  }

  /** The variance of that wait, from both the number ahead and their service times. */
  public double[] delayVariance() {
    return delayVariance.clone();
  }

  /** The chance that the arrival is lost. */
  public double[] loss() {
    return loss.clone();
  }

  /** The mean number of sources that are not throttled, just after the arrival. */
  public double[] meanFullRateSources() {
    return meanFullRateSources.clone();
  }

  /** A system and its start. {@link #solve} checks what the other methods set. */
  public static final class Scenario {
    private final int sources;
    private final double[] rates;
    private final double t30;
    private final double mu;
    private final double fastest;
    private int abate;
    private int onset;
    private int buffer;
    private int startQueue;
    private boolean startCongested;
    private int startThrottled;

    private Scenario(int sources, double[] rates, double t30, double mu) {
      Require.atLeast("sources", sources, 1);
      Require.that(
          rates.length >= 2 && rates.length <= MAX_RATES,
          "rates",
          "a list of 2 to " + MAX_RATES + " numbers",
          rates.length);
      for (double rate : rates) {
        Require.that(
            rate >= 0 && Double.isFinite(rate), "rates", "finite numbers, 0 or more", rate);
      }
      Require.that(rates[0] > 0, "rates", "a list that starts above 0", rates[0]);
      Require.positive("t30", t30);
      Require.positive("mu", mu);
      Require.that(Double.isFinite(1 / t30), "t30", "at least 1e-308", t30);
      fastest = Arrays.stream(rates).reduce(Math.max(mu, 1 / t30), Math::max);
      Require.comparable("rates", rates[0], fastest);
      Require.that(t30 * fastest <= 1e100, "t30", "at most 1e100 over the fastest rate", t30);
      requireFewPhases(sources, rates.length);
      this.sources = sources;
      this.rates = rates;
      this.t30 = t30;
      this.mu = mu;
    }

    private static void requireFewPhases(int sources, int steps) {
      if (SourcePhases.count(sources, steps) > MAX_PHASES) {
        int most = 1;
        while (SourcePhases.count(most + 1, steps) <= MAX_PHASES) {
          most++;
        }
        String range = "at most " + most + " with " + steps + " rates";
        throw Require.outOfRange(
            "sources", range + " (over " + MAX_PHASES + " phases is too large to solve)", sources);
      }
    }

    /** Sets the thresholds, with 1 &le; abate &le; onset &lt; buffer. */
    public Scenario thresholds(int abate, int onset, int buffer) {
      this.abate = abate;
      this.onset = onset;
      this.buffer = buffer;
      return this;
    }

    /**
     * Sets the start, which is otherwise empty and unthrottled.
     *
     * @param queue requests present: 0 to onset, or abate + 1 to buffer if congested
     * @param throttled the number of sources at step 1; the rest are at full rate
     */
    public Scenario start(int queue, boolean congested, int throttled) {
      startQueue = queue;
      startCongested = congested;
      startThrottled = throttled;
      return this;
    }

    /**
     * Follows the next {@code arrivals} arrivals, at least 1.
     *
     * @throws OutOfRangeException if a value is out of range, or the whole too large to solve
     */
    public Transient solve(int arrivals) {
      Require.atLeast("abate", abate, 1);
      Require.that(onset >= abate, "onset", "at least abate (" + abate + ")", onset);
      Require.above("buffer", buffer, "onset", onset);
      Require.between(
          "start-queue",
          startQueue,
          startCongested ? abate + 1 : 0,
          startCongested ? buffer : onset);
      Require.between("start-throttled", startThrottled, 0, sources);
      Require.atLeast("arrivals", arrivals, 1);
      int size = (int) SourcePhases.count(sources, rates.length);
      Require.solvable("buffer", buffer, Math.min(MAX_BUFFER, MAX_STATES / size));
      Require.solvable("arrivals", arrivals, Math.min(MAX_ARRIVALS, MAX_WORK / size / buffer));

      double[] scaled = Arrays.stream(rates).map(rate -> rate / fastest).toArray();
      var phases = new SourcePhases(sources, scaled, 1 / t30 / fastest);
      var chain = new TransientChain(phases, mu / fastest, abate, onset, buffer);
      chain.start(startQueue, startCongested, startThrottled);
      return new Transient(chain, mu, arrivals);
    }
  }
}
