package org.sipweir.control.internal.estimate;

import java.util.Map;
import java.util.Set;
import org.sipweir.control.Behaviour;
import org.sipweir.control.Health;
import org.sipweir.control.Media;
import org.sipweir.control.Work;
import org.sipweir.control.internal.observe.Witness;

/**
 * What is believed of one server at one instant.
 *
 * @param needsTrials whether only a real request can show that the server is back
 * @param serverLimits by kind, the rate above which the server refuses, for those that have one
 */
public record Estimate(
    Health health,
    boolean needsTrials,
    SetUp setUp,
    Room room,
    Calls calls,
    Traffic traffic,
    Map<Work, Double> serverLimits) {

  /** Of a server that nothing has been sent to. */
  public static final Estimate NONE =
      new Estimate(
          Health.UP,
          false,
          new SetUp(false, Double.NaN, 0, Double.NaN, 0, 1, 0, Set.of()),
          new Room(
              Double.POSITIVE_INFINITY,
              0,
              0,
              Double.POSITIVE_INFINITY,
              Double.NaN,
              new Timing(Media.NONE, Double.NaN, true, false, false)),
          new Calls(Double.NaN, Double.NaN, 0, 0, 0, 0),
          new Traffic(0, 0, 0, 0, Figures.IDLE),
          Map.of());

  /**
   * The queue in which requests wait. Rates are per second.
   *
   * @param bottleneck whether there is evidence that it is what limits the server
   * @param capacity NaN until the server has been seen busy
   * @param throughput the recent peak of completions
   * @param baseSeconds the round trip with no queue; NaN until the first answer
   * @param recentSeconds the round trip now
   * @param stride how many requests leave the backlog at a time
   * @param drainTo the backlog that an experiment allows, or 0 if there is none
   * @param believed the witnesses that come from behind it
   */
  public record SetUp(
      boolean bottleneck,
      double capacity,
      double throughput,
      double baseSeconds,
      double recentSeconds,
      double stride,
      int drainTo,
      Set<Witness> believed) {

    /** The base round trip, or 0 if that is unknown. */
    public double baseOrZero() {
      return Double.isNaN(baseSeconds) ? 0 : baseSeconds;
    }

    /** The backlog that the path accounts for, with nothing waiting in the server. */
    public int inTransit() {
      return (int) (throughput * baseOrZero());
    }
  }

  /**
   * The room for calls in progress.
   *
   * @param limit how many the server carries with good audio; infinite until it has shown that
   * @param growth the share by which that is growing in a second
   * @param overshoot how many of those in progress had room when they came, however low the limit
   *     is now
   * @param backgroundRate the other new work that they leave room for in a second; may be infinite
   * @param delaySeconds the server's scheduling delay; NaN if it is not being watched
   */
  public record Room(
      double limit,
      double growth,
      int overshoot,
      double backgroundRate,
      double delaySeconds,
      Timing timing) {
    /** Whether new work other than calls is limited. */
    public boolean limitsBackground() {
      return backgroundRate < Double.POSITIVE_INFINITY;
    }
  }

  /**
   * The calls that are offered.
   *
   * @param meanSeconds the mean length of an answered call; NaN until one has ended
   * @param secondsPerAdmission the call time that one admission brings, with any further legs
   * @param ringingSeconds the mean time from admission to answer; 0 until a call is answered
   * @param ringingShare the share of the calls in progress that have no answer; 0 until one has
   *     ended
   * @param offeredRate calls offered per second
   * @param loss the share of those that were refused for the calls in progress
   */
  public record Calls(
      double meanSeconds,
      double secondsPerAdmission,
      double ringingSeconds,
      double ringingShare,
      double offeredRate,
      double loss) {

    /** The calls that would be in progress if none were refused; NaN until one has ended. */
    public double offeredErlangs() {
      return offeredRate * secondsPerAdmission;
    }
  }

  /**
   * What the measurement of the scheduling delay needs.
   *
   * @param media what the server is taken for, by its answers and its behaviour
   * @param pathSeconds the round trip to it; NaN while that is being measured
   * @param hurried whether a decision is waiting for more round trips
   * @param paired whether the place of a wait is of interest, so that probes are to go as pairs
   * @param late whether the last round trip took clearly longer
   */
  public record Timing(
      Media media, double pathSeconds, boolean hurried, boolean paired, boolean late) {}

  /** Requests per second and the behaviour of the queue, over the last few seconds. */
  public record Traffic(
      double offered, double admitted, double inDialog, double completed, Behaviour measured) {}
}
