package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.estimate.Blame.Finding;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * How many calls a server carries with good audio, learned from its {@link SchedulingDelay}.
 *
 * <p>There is no limit until a delay is {@link Blame blamed} on the calls. Their count is then the
 * <em>knee</em>, and a proportional-integral controller takes over, as in PIE. The knee is the
 * integral: it moves by how far the strain is from its target, so that in the long run the strain
 * averages that. The limit is the knee less a share in proportion to the strain. So a server that
 * falters sheds calls at once, and has them back as soon as it recovers.
 */
final class CallLimit {
  /** Real servers lose about 1% of the audio at this strain, half of what a listener bears. */
  private static final double TARGET = 0.8 * Time.MILLI;

  /** A strain of this would take the whole limit: each 1% of the audio lost sheds about 2%. */
  private static final double STRAIN_OF_ALL = 50.0 * Time.MILLI;

  /**
   * With no strain, the knee rises by this share in the length of a call. A call too many stays
   * until it ends, so the longer the calls, the more slowly it moves.
   */
  private static final double GAIN_PER_CALL = 0.1;

  /** But by no more in a second than this, which would swing: 5% more calls triple the strain. */
  private static final double MOST_GAIN = 0.04;

  /** And by no less, which is all that there is to go by until a call has ended. */
  private static final double LEAST_GAIN = 0.001;

  /** The knee falls by no more than this share a second, so that a passing stall costs little. */
  private static final double MOST_FALL = 0.2;

  /** In a doubt, this share of the calls that end is not replaced. */
  private static final double DOUBT_FALL = 0.5;

  /**
   * A server that stays quiet is far from its knee, so the gain rises with the square of the time.
   * It doubles in a call length, or these seconds: a real server is quiet that long just under it.
   */
  private static final double MOST_PATIENCE = 10;

  /** A delay shows half a second late, in which this growth adds 4%; short calls bear twice it. */
  private static final double MOST_GROWTH = 0.08;

  /** The limit sets the count while this share of it is in use, since calls end in bunches. */
  private static final double IN_USE = 0.8;

  private final SchedulingDelay delay = new SchedulingDelay();
  private final Blame blame = new Blame(delay);
  private PauseTest pauseTest = new PauseTest();
  private Finding finding = Finding.NONE;
  private double knee = Double.POSITIVE_INFINITY;

  /** The knee before the present experiment, for if that clears the calls. */
  private double fallback;

  private double growth;
  private double quietSeconds;
  private int overshoot;

  /** Takes in one tick; a server that is not {@code up} is put to no test. */
  Estimate.Room update(Observation seen, Estimate.SetUp setUp, CallMeter meter, boolean up) {
    int calls = seen.calls().count();
    growth = 0;
    overshoot = (int) Math.min(calls, Math.max(overshoot, knee));
    if (up) {
      delay.update(seen, media(seen), setUp);
      boolean found =
          media(seen) == Media.ELSEWHERE && pauseTest.update(seen, delay, setUp.bottleneck());
      follow(seen, meter, found, setUp.bottleneck());
    }

    boolean breaking = up && finding != Finding.NONE && delay.isBreaking();
    var timing =
        new Estimate.Timing(
            media(seen),
            Time.seconds(delay.pathNanos()),
            finding != Finding.NONE || pauseTest.isLate(),
            up && media(seen) == Media.ELSEWHERE && pauseTest.isPausing(),
            seen.liveness().answersProbes());
    double delaySeconds =
        seen.calls().media() == Media.NONE ? Double.NaN : Time.seconds(delay.nanos());
    return new Estimate.Room(limit(), growth, breaking, overshoot, delaySeconds, timing);
  }

  private double limit() {
    double shed = delay.strainNanos() > 0 ? delay.strainNanos() / STRAIN_OF_ALL : 0;
    return Math.max(1, knee * (1 - shed));
  }

  /** What the server is taken for: one whose delay has outlasted a pause carries audio. */
  private Media media(Observation seen) {
    Media claimed = seen.calls().media();
    return claimed == Media.ELSEWHERE && pauseTest.isOutlasted() ? Media.SERVER : claimed;
  }

  private void follow(Observation seen, CallMeter meter, boolean found, boolean queued) {
    int calls = seen.calls().count();
    boolean inUse = calls + 1 >= IN_USE * limit();
    boolean carries = media(seen) == Media.SERVER;
    Finding before = finding;
    finding = carries ? blame.update(seen, meter, knee, inUse || found, queued) : Finding.NONE;
    if (!carries) {
      knee = Double.POSITIVE_INFINITY;
    } else if (finding == Finding.PATH) {
      knee = before == Finding.DOUBT ? fallback : Double.POSITIVE_INFINITY;
      pauseTest = new PauseTest();
    } else if (finding == Finding.STALL) {
      knee = fallback;
    } else if (finding != before && finding != Finding.NONE) {
      // While calls are ending it is their teardown that shows, and the knee is where they were.
      double here = Math.min(knee, Math.max(calls + 1, blame.usualCalls()));
      fallback = finding == Finding.DOUBT ? here : knee;
      knee = here;
      overshoot = calls;
    } else if (knee < Double.POSITIVE_INFINITY) {
      steer(seen, inUse, meter);
    }
  }

  private void steer(Observation seen, boolean inUse, CallMeter meter) {
    double turnover = meter.meanSeconds() > 0 ? 1 / meter.meanSeconds() : 0;
    double gain = Math.max(LEAST_GAIN, Math.min(MOST_GAIN, GAIN_PER_CALL * turnover));
    double room = 1 - delay.strainNanos() / TARGET;
    double trial = blame.wantsFewerCalls() ? DOUBT_FALL * turnover : 0;
    double fall = finding == Finding.DOUBT ? trial : -room * gain;
    if (fall > 0) {
      quietSeconds *= Math.exp(-2 * fall / gain * seen.seconds());
      // Far under the limit, that is still what lets in the bursts that follow each pause.
      boolean bursting = meter.isPressed() && !delay.isBreaking();
      // Until the count has followed the last fall, the strain says nothing of it.
      if (seen.calls().count() <= knee + 1 && (inUse || bursting)) {
        knee = Math.max(1, knee * (1 - Math.min(MOST_FALL, fall) * seen.seconds()));
      }
    } else if (fall < 0 && inUse) {
      raise(Math.min(1, room), gain, turnover, seen.seconds());
    }
  }

  private void raise(double room, double gain, double turnover, double seconds) {
    quietSeconds += seconds * room * room;
    double quiet = quietSeconds * Math.max(1 / MOST_PATIENCE, gain / GAIN_PER_CALL);
    double most = Math.max(MOST_GROWTH, 2 * Math.min(MOST_GROWTH, GAIN_PER_CALL * turnover));
    growth = room * Math.min(most, gain * (1 + quiet * quiet));
    knee *= 1 + growth * seconds;
  }
}
