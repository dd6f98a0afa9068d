package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.estimate.Blame.Finding;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * How many calls a server carries with good audio, learned from its {@link SchedulingDelay}.
 *
 * <p>There is no limit until a delay is {@link Blame blamed} on the calls, and then it is their
 * count. From there it moves in proportion to the room that the strain leaves under its target, as
 * PIE's drop probability does, but only while the limit is what sets the count. A call too many
 * stays until it ends, so the longer the calls, the more slowly the limit moves.
 */
final class CallLimit {
  /** About 1% of the audio is lost at this strain, half of what a listener bears. */
  private static final double TARGET = 1.2 * Time.MILLI;

  /** With no strain, the limit grows by this share in the length of a call. */
  private static final double GAIN_PER_CALL = 0.1;

  /** But by no more in a second than this, which would swing: 5% more calls triple the strain. */
  private static final double MOST_GAIN = 0.04;

  /** And by no less, or calls of minutes would take an hour to find their limit. */
  private static final double LEAST_GAIN = 0.005;

  /** It falls at most this many times as fast, so that a passing stall costs little. */
  private static final double STEEPEST = 5;

  /**
   * A server that stays quiet is far from its limit, so the gain rises with the square of the time.
   * It doubles in a call length, or these seconds: a real server is quiet that long just under its
   * limit.
   */
  private static final double MOST_PATIENCE = 10;

  /** The least gain while audio is breaking, however long the calls. */
  private static final double LEAST_FALL = 0.025;

  /** A delay shows half a second late, in which this growth adds 4%; short calls bear twice it. */
  private static final double MOST_GROWTH = 0.08;

  /** The limit sets the count while this share of it is in use, since calls end in bunches. */
  private static final double IN_USE = 0.8;

  private final SchedulingDelay delay = new SchedulingDelay();
  private final Blame blame = new Blame(delay);
  private PauseTest pauseTest = new PauseTest();
  private Finding finding = Finding.NONE;
  private double limit = Double.POSITIVE_INFINITY;

  /** The limit when the present experiment began. */
  private double untried;

  private double growth;
  private double quietSeconds;
  private int overshoot;

  /** Takes in one tick; a server that is not {@code up} is put to no test. */
  Estimate.Room update(Observation seen, Estimate.SetUp setUp, CallMeter meter, boolean up) {
    growth = 0;
    overshoot = Math.min(overshoot, seen.calls().count());
    if (up) {
      delay.update(seen, media(seen), setUp.inTransit());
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
    return new Estimate.Room(limit, growth, breaking, overshoot, delaySeconds, timing);
  }

  /** What the server is taken for: one whose delay has outlasted a pause carries audio. */
  private Media media(Observation seen) {
    Media claimed = seen.calls().media();
    return claimed == Media.ELSEWHERE && pauseTest.isOutlasted() ? Media.SERVER : claimed;
  }

  private void follow(Observation seen, CallMeter meter, boolean found, boolean queued) {
    int calls = seen.calls().count();
    boolean inUse = calls + 1 >= IN_USE * limit;
    boolean carries = media(seen) == Media.SERVER;
    Finding before = finding;
    finding = carries ? blame.update(seen, meter, limit, inUse || found, queued) : Finding.NONE;
    if (finding == Finding.PATH && before == Finding.DOUBT) {
      limit = untried;
    } else if (finding == Finding.PATH || !carries) {
      limit = Double.POSITIVE_INFINITY;
      pauseTest = carries ? new PauseTest() : pauseTest;
    } else if (finding != before && finding != Finding.NONE) {
      // While calls are ending it is their teardown that shows, and the limit is where they were.
      limit = Math.min(limit, Math.max(calls + 1, blame.usualCalls()));
      untried = limit;
      overshoot = calls;
    } else if (finding != before) {
      limit = Math.max(limit, calls - 1); // the delay has gone, so the server carries these
    } else if (limit < Double.POSITIVE_INFINITY) {
      steer(seen, inUse, meter);
    }
  }

  private void steer(Observation seen, boolean inUse, CallMeter meter) {
    int calls = seen.calls().count();
    double seconds = seen.seconds();
    boolean doubt = finding == Finding.DOUBT;
    double room = doubt ? -STEEPEST : Math.max(-STEEPEST, 1 - delay.strainNanos() / TARGET);
    double perCall = meter.meanSeconds() > 0 ? GAIN_PER_CALL / meter.meanSeconds() : 0;
    // In a doubt, half the calls that end are still replaced, as they may be all that times it.
    double gain = Math.max(doubt ? 0 : LEAST_GAIN, Math.min(MOST_GAIN, perCall));
    if (room > 0 && inUse) {
      quietSeconds += seconds * Math.min(1, room * room);
      double quiet = quietSeconds / Math.min(MOST_PATIENCE, GAIN_PER_CALL / gain);
      double most = Math.max(MOST_GROWTH, 2 * Math.min(MOST_GROWTH, perCall));
      growth = Math.min(1, room) * Math.min(most, gain * (1 + quiet * quiet));
      limit *= 1 + growth * seconds;
    } else if (room < 0) {
      quietSeconds *= Math.exp(2 * room * seconds);
      // Far under the limit, it is still what lets in the bursts that follow each pause.
      boolean bursting = meter.isPressed() && !delay.isBreaking();
      if (calls <= limit + 1 && (inUse || bursting)) {
        double fall = delay.isBreaking() ? Math.max(gain, LEAST_FALL) : gain;
        limit = Math.max(1, limit * (1 + fall * room * seconds));
        overshoot = calls;
      }
    }
  }
}
