package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * The count of calls at which a server's audio begins to suffer, followed by a
 * proportional-integral controller, as in PIE:
 *
 * <pre>
 * d knee / dt = knee × (gain × (1 − strain / target) + boost)
 * limit       = knee × (1 − strain / strain of all)</pre>
 *
 * <p>So in the long run the strain averages its target, and a server that falters sheds calls at
 * once and has them back when it recovers. The boost finds a knee that is far off, as TCP's slow
 * start does. It grows while the server's probes do not wait at all, and dies when they do.
 *
 * <p>A call too many stays until it ends, so everything moves in proportion to the
 * <em>turnover</em>: the share of the calls that end in a second. And most of a call's load comes
 * only when it is answered, so the knee rises by little in that <em>lag</em>.
 */
final class Knee {
  /** FreeSWITCH loses up to about 1% of the audio at this strain, half of what a listener bears. */
  private static final double TARGET = 0.4 * Time.MILLI;

  /** A strain of this would take the whole limit, so each millisecond sheds 2.5% of the calls. */
  private static final double STRAIN_OF_ALL = 40.0 * Time.MILLI;

  /** With no strain, the gain adds this share in the length of a call. */
  private static final double GAIN_PER_CALL = 0.1;

  /** But no more in a lag than this, which would swing: 5% more calls triple the strain. */
  private static final double GAIN_PER_LAG = 0.02;

  /** The knee falls by no more than this share a second, so that a passing stall costs little. */
  private static final double MOST_FALL = 0.2;

  /**
   * Nor, until the count is within the limit again, by more than this share for each second of the
   * lag. A flood overshoots by about that, and the strain lasts until its BYEs have got through.
   */
  private static final double OVERSHOOT = 0.4;

  /** The boost starts at this share in the length of a call, as a first knee is a rough guess. */
  private static final double BOOST_PER_CALL = 0.5;

  /** It adds at most this share in a lag, which is then how far it overshoots. */
  private static final double BOOST_PER_LAG = 0.1;

  /**
   * A rush of ringing calls may set a first knee of a third of the true one, so that is hurried.
   */
  private static final double FIRST_HASTE = 3;

  /** One that falls to this share was too high. The first calls, ending together, take off less. */
  private static final double TOO_HIGH = 0.9;

  /** A refuted knee rises by up to this share a second, which is about how far it may overshoot. */
  private static final double MOST_HASTE = 0.1;

  /** And as fast as one of so many calls would: about the fewest that a real server has carried. */
  private static final double FEW_CALLS = 30;

  /** Calls of any length bear this share in a second. */
  private static final double SAFE_BOOST = 0.05;

  /**
   * It grows e-fold in this share of a call's length. Near its knee, no server is idle for long.
   */
  private static final double PATIENCE_PER_CALL = 0.6;

  /** In seconds, however short or long the calls: a server's speed wanders over about these. */
  private static final double LEAST_PATIENCE = 1.5;

  private static final double MOST_PATIENCE = 20;

  /** The boost dies within a few times this many seconds of waits. */
  private static final double BOOST_MEMORY = 0.5;

  private double calls = Double.POSITIVE_INFINITY;
  private double boost = Double.NaN;
  private double growth;

  /** The share by which it has risen for calls that are still ringing. A strain takes that back. */
  private double unfelt;

  /** The knee when the count was last within the limit. */
  private double met;

  /** The first knee, while that may have been far too low; NaN once it is known not to be. */
  private double guess = Double.NaN;

  /** The knee; infinite until the server has shown one. */
  double calls() {
    return calls;
  }

  boolean isKnown() {
    return calls < Double.POSITIVE_INFINITY;
  }

  /** Whether it has neither risen into the strain nor been found too high. */
  boolean isGuess() {
    return !Double.isNaN(guess);
  }

  /** The share by which it grew in a second at the last tick. */
  double growth() {
    return growth;
  }

  /** The calls to allow at this strain, which may be NaN. */
  double limit(double strain) {
    return calls * (1 - (strain > 0 ? strain / STRAIN_OF_ALL : 0));
  }

  /** Begins a tick with the knee at so many calls. */
  void set(double knee) {
    boost = knee < Double.POSITIVE_INFINITY ? boost : Double.NaN;
    guess = isKnown() ? guess : knee;
    met = isKnown() ? met : knee;
    calls = knee;
    growth = 0;
  }

  /**
   * Moves the knee by one tick's strain.
   *
   * @param mayRise whether the limit is what keeps the count from rising
   * @param mayFall whether the count has followed the last fall, so that the strain speaks of it
   * @param refuted whether it is known to be too low
   */
  void steer(
      SchedulingDelay delay,
      CallMeter meter,
      boolean mayRise,
      boolean mayFall,
      boolean refuted,
      Observation seen) {
    double seconds = seen.seconds();
    double turnover = meter.turnoverOrLeast();
    double gain = Math.min(GAIN_PER_LAG / meter.lagSeconds(), GAIN_PER_CALL * turnover);
    double room = Math.min(1, 1 - delay.strainNanos() / TARGET);
    boolean idle = room > 0 && !delay.isWarning();
    if (!idle) {
      boost *= Math.exp(-seconds / BOOST_MEMORY);
    } else if (mayRise) {
      double patience =
          Math.max(LEAST_PATIENCE, Math.min(MOST_PATIENCE, PATIENCE_PER_CALL / turnover));
      double most = BOOST_PER_CALL * turnover;
      boost = Double.isNaN(boost) ? most : boost + (gain + boost) * seconds / patience;
      boost = Math.min(boost, Math.min(mostBoost(delay, meter), Math.max(SAFE_BOOST, most)));
    }
    met = seen.calls().count() <= limit(delay.strainNanos()) + 1 ? calls : met;
    unfelt *= Math.exp(-seconds / meter.lagSeconds());
    if (room > 0 && mayRise) {
      growth = room * gain + (idle ? boost : 0) + (refuted && idle ? refutedBoost(meter) : 0);
      calls *= 1 + growth * seconds;
      unfelt += meter.estimate().ringingShare() * growth * seconds;
    } else if (room < 0 && mayFall && calls > (1 - OVERSHOOT * meter.lagSeconds()) * met) {
      double fall = Math.min(MOST_FALL, -room * gain) * seconds;
      calls = Math.max(1, calls * (1 - fall) / (1 + unfelt));
      guess = unfelt > GAIN_PER_LAG || calls < TOO_HIGH * guess ? Double.NaN : guess;
      unfelt = 0;
    }
  }

  /** The usual boost sees to calls that mostly ring, but is slow for long ones. */
  private double refutedBoost(CallMeter meter) {
    double rate = Math.min(MOST_HASTE, FIRST_HASTE * BOOST_PER_LAG / meter.lagSeconds());
    return (1 - meter.estimate().ringingShare()) * rate * Math.max(1, FEW_CALLS / calls);
  }

  /** A warning comes too late for the calls that are ringing, so their boost heeds every wait. */
  private double mostBoost(SchedulingDelay delay, CallMeter meter) {
    double ringing = meter.estimate().ringingShare();
    double haste = 1 - ringing + ringing * delay.idleness() * (isGuess() ? FIRST_HASTE : 1);
    return haste * BOOST_PER_LAG / meter.lagSeconds();
  }
}
