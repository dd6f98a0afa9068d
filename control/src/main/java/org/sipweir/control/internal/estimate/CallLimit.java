package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * How many calls a server carries with good audio. There is no limit until its {@link
 * SchedulingDelay} is {@link Blame blamed} on the calls. Their count is then the {@link Knee},
 * which follows the delay from there. Where the server's answers leave open whether it carries
 * audio at all, a {@link PauseTest} comes first.
 */
final class CallLimit {
  /** The limit sets the count while this share of it is in use, since calls end in bunches. */
  private static final double IN_USE = 0.8;

  /** The knee rises only from this share. Further under it, a quiet server says nothing of it. */
  private static final double REACHED = 0.95;

  private final SchedulingDelay delay = new SchedulingDelay();
  private final Blame blame = new Blame(delay);
  private final Knee knee = new Knee();
  private PauseTest pauseTest = new PauseTest();
  private int overshoot;

  /** Takes in one tick; a server that is not {@code up} is put to no test. */
  Estimate.Room update(Observation seen, Estimate.SetUp setUp, CallMeter meter, boolean up) {
    overshoot = (int) Math.min(seen.calls().count(), Math.max(overshoot, knee.calls()));
    if (up) {
      delay.update(seen, media(seen));
      follow(seen, setUp, meter);
    }
    Media media = media(seen);
    var timing =
        new Estimate.Timing(
            media,
            Time.seconds(delay.pathNanos()),
            up && delay.isAnswered() && (delay.isMeasuring() || blame.isHurried(seen)),
            media == Media.SERVER ? delay.isLate() : pauseTest.isLate(),
            up && media == Media.ELSEWHERE && pauseTest.isPausing(),
            seen.liveness().answersProbes());
    double delaySeconds = media == Media.NONE ? Double.NaN : Time.seconds(delay.nanos());
    return new Estimate.Room(limit(), knee.growth(), overshoot, delaySeconds, timing);
  }

  private double limit() {
    return Math.max(1, Math.min(blame.allowedCalls(), knee.limit(delay.strainNanos())));
  }

  /** What the server is taken for: one whose delay has outlasted a pause carries audio. */
  private Media media(Observation seen) {
    Media claimed = seen.calls().media();
    return claimed == Media.ELSEWHERE && pauseTest.isOutlasted() ? Media.SERVER : claimed;
  }

  private void follow(Observation seen, Estimate.SetUp setUp, CallMeter meter) {
    // Until a call is answered, that the server carries its audio is only a guess.
    boolean open = seen.calls().media() == Media.ELSEWHERE || !seen.calls().answered();
    boolean found = open && !pauseTest.isOutlasted() && pauseTest.update(seen, delay, setUp);
    if (media(seen) != Media.SERVER) {
      knee.set(Double.POSITIVE_INFINITY);
      blame.dismiss();
      return;
    }
    int calls = seen.calls().count();
    boolean inUse = calls + 1 >= IN_USE * limit();
    double before = knee.calls();
    knee.set(blame.review(seen, meter, before, inUse || found, setUp.bottleneck()));
    if (knee.calls() < Double.POSITIVE_INFINITY) {
      boolean mayRise = calls + 1 >= REACHED * limit() && blame.allowedCalls() > knee.calls();
      // Far under the limit, that is still what lets in the bursts that follow each shedding.
      boolean mayFall =
          calls <= knee.calls() + 1 && (inUse || meter.isPressed()) && !blame.isStarved(seen);
      knee.steer(delay, meter, mayRise, mayFall, seen.seconds());
    } else if (before < Double.POSITIVE_INFINITY) {
      pauseTest = new PauseTest(); // what outlasted the pause was the path
    }
  }
}
