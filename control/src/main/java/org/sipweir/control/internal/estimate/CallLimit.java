package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * How many calls a server carries with good audio. There is no limit until its {@link
 * SchedulingDelay} is {@link Blame blamed} on the calls. Their count is then the {@link Knee},
 * which follows the delay from there. A slow server's chance queue looks much the same, so it all
 * stands on a {@link MediaProof}.
 */
final class CallLimit {
  /** The limit sets the count while this share of it is in use, since calls end in bunches. */
  private static final double IN_USE = 0.8;

  /** The knee rises only from this share. Further under it, a quiet server says nothing of it. */
  private static final double REACHED = 0.95;

  private final SchedulingDelay delay = new SchedulingDelay();
  private final MediaProof proof = new MediaProof(delay);
  private final Blame blame = new Blame(delay, proof);
  private final Knee knee = new Knee();
  private int overshoot;

  /** Takes in one tick; a server that is not {@code up} is put to no test. */
  Estimate.Room update(Observation seen, Estimate.SetUp setUp, CallMeter meter, boolean up) {
    overshoot = (int) Math.min(seen.calls().count(), Math.max(overshoot, knee.calls()));
    if (up) {
      delay.update(seen, proof.media(seen));
      follow(seen, setUp, meter);
    }
    double delaySeconds =
        proof.media(seen) == Media.NONE ? Double.NaN : Time.seconds(delay.nanos());
    return new Estimate.Room(limit(), knee.growth(), overshoot, delaySeconds, timing(seen, up));
  }

  private double limit() {
    return Math.max(1, Math.min(blame.allowedCalls(), knee.limit(delay.strainNanos())));
  }

  private Estimate.Timing timing(Observation seen, boolean up) {
    Media media = proof.media(seen);
    boolean pausing = media != Media.NONE && proof.isPausing();
    // Until there is proof, frequent probes might themselves make the queue.
    if (media == Media.SERVER && !proof.holds() && (pausing || !delay.isNear())) {
      media = Media.ELSEWHERE;
    }
    return new Estimate.Timing(
        media,
        Time.seconds(delay.pathNanos()),
        up && delay.isAnswered() && (delay.isMeasuring() || blame.isHurried(seen)),
        media == Media.SERVER ? delay.isLate() : proof.isLate(),
        up && pausing,
        seen.liveness().answersProbes());
  }

  private void follow(Observation seen, Estimate.SetUp setUp, CallMeter meter) {
    boolean found = proof.media(seen) != Media.SERVER;
    boolean hadKnee = knee.isKnown();
    proof.update(seen, setUp, meter.estimate(), blame.isRush(seen));
    if (proof.media(seen) != Media.SERVER || (hadKnee && !proof.holds())) {
      knee.set(Double.POSITIVE_INFINITY);
      blame.dismiss();
      return;
    }
    int calls = seen.calls().count();
    boolean inUse = calls + 1 >= IN_USE * limit();
    knee.set(blame.review(seen, meter, knee.calls(), inUse || found, setUp.bottleneck()));
    if (knee.isKnown()) {
      boolean mayRise = calls + 1 >= REACHED * limit() && blame.allowedCalls() > knee.calls();
      // Far under the limit, that is still what lets in the bursts that follow each shedding.
      boolean mayFall =
          calls <= knee.calls() + 1 && (inUse || meter.isPressed()) && !blame.isStarved(seen);
      knee.steer(delay, meter, mayRise, mayFall, seen.seconds());
    } else if (hadKnee) {
      proof.withdraw();
    }
  }
}
