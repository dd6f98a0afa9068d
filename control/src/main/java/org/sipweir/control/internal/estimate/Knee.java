package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.estimate.Probation.Verdict;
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
 * once and has them back when it recovers. A {@link Boost} finds a knee that is far higher, and
 * each {@link Spell} of strain bounds it.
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

  /** A first knee is settled by a strain this far from it. Waves of the first calls come nearer. */
  private static final double FAR_OFF = 0.1;

  private Boost boost = new Boost();
  private Spell spell = new Spell();
  private double calls = Double.POSITIVE_INFINITY;
  private double growth;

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

  /** Whether its calls have lately starved the server. */
  boolean hasStarved(long now) {
    return isKnown() && spell.hasStarved(now);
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
    if (!isKnown() && knee < Double.POSITIVE_INFINITY) {
      boost = new Boost();
      spell = new Spell();
    }
    guess = isKnown() ? guess : knee;
    calls = knee;
    growth = 0;
  }

  /**
   * Moves the knee by one tick's strain.
   *
   * @param mayRise whether the limit is what keeps the count from rising
   * @param mayFall whether the count has followed the last fall, so that the strain speaks of it
   */
  void steer(
      SchedulingDelay delay,
      CallMeter meter,
      boolean mayRise,
      boolean mayFall,
      Verdict verdict,
      Observation seen) {
    double seconds = seen.seconds();
    double gain =
        Math.min(GAIN_PER_LAG / meter.lagSeconds(), GAIN_PER_CALL * meter.turnoverOrLeast());
    double room = Math.min(1, 1 - delay.strainNanos() / TARGET);
    boolean idle = room > 0 && !delay.isWarning();
    if (!idle) {
      boost.fade(seconds);
    } else if (mayRise) {
      boost.grow(gain, delay.idleness(), isGuess(), meter, seconds);
    }
    spell.update(calls, limit(delay.strainNanos()), delay, meter, seen);

    if (room > 0 && mayRise && calls < spell.ceiling(meter, seen.now())) {
      boolean boosted = idle && !spell.isNear(calls, meter);
      growth = room * gain + (boosted ? boost.perSecond(verdict, calls, meter) : 0);
      calls *= 1 + growth * seconds;
    } else if (room < 0 && mayFall && calls > spell.floor()) {
      double fall = Math.min(MOST_FALL, -room * gain) * seconds;
      calls = Math.max(1, calls * (1 - fall));
      guess = Math.abs(calls / guess - 1) > FAR_OFF ? Double.NaN : guess;
    }
  }
}
