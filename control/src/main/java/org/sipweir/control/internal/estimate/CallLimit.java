package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.estimate.Probation.Verdict;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * How many calls a server carries with good audio. There is no limit until its {@link
 * SchedulingDelay} is {@link Blame blamed} on the calls. Their count is then the {@link Knee},
 * which follows the delay from there. A slow server's chance queue and a congested path look much
 * the same, so the knee needs a {@link MediaProof}, and stays on {@link Probation}. A flood of
 * other work delays the server too, and gives way first, to its {@link BackgroundLimit}.
 */
final class CallLimit {
  /** The limit sets the count while this share of it is in use, since calls end in bunches. */
  private static final double IN_USE = 0.8;

  /** The knee rises only from this share. Further under it, a quiet server says nothing of it. */
  private static final double REACHED = 0.95;

  /** Calls for timing come once a second at most, and replace this share of those that end. */
  private static final double TRICKLE = 0.2;

  private final SchedulingDelay delay = new SchedulingDelay();
  private final MediaProof proof = new MediaProof(delay);
  private final Growth growth = new Growth();
  private final Blame blame = new Blame(delay, proof, growth);
  private final Probation probation = new Probation();
  private final Alarm alarm = new Alarm();
  private final Knee knee = new Knee();
  private final BackgroundLimit background = new BackgroundLimit();
  private int overshoot;

  /** For how long a server that ignores probes has had nothing to be timed by. */
  private double untimedSeconds;

  /** Whether the calls are near the knee or kept from it, without which a strain sheds none. */
  private boolean loaded;

  /** Takes in one tick; a server that is not {@code up} is put to no test. */
  Estimate.Room update(Observation seen, Estimate.SetUp setUp, CallMeter meter, boolean up) {
    overshoot = (int) Math.min(seen.calls().count(), Math.max(overshoot, knee.calls()));
    if (up) {
      delay.update(seen, proof.media(seen), knee.calls(), growth.isBuildingUp());
      follow(seen, setUp, meter);
    }
    boolean timed =
        seen.liveness().answersProbes()
            || seen.admittedCalls() > 0
            || !delay.latestTrips().isEmpty();
    untimedSeconds = timed ? 0 : untimedSeconds + seen.seconds();
    double delaySeconds =
        proof.media(seen) == Media.NONE ? Double.NaN : Time.seconds(delay.nanos());
    double limit = Math.max(limit(), needsCall(seen, meter) ? seen.calls().count() + 1 : 0);
    return new Estimate.Room(
        limit, knee.growth(), overshoot, background.perSecond(), delaySeconds, timing(seen, up));
  }

  private double limit() {
    double shed = loaded ? knee.limit(delay.strainNanos()) : knee.calls();
    return Math.max(1, Math.min(blame.allowedCalls(), shed));
  }

  /** A server that ignores probes needs a call now and then, or no limit could be undone. */
  private boolean needsCall(Observation seen, CallMeter meter) {
    double ending = seen.calls().count() * meter.turnoverOrLeast();
    return untimedSeconds * Math.min(1, TRICKLE * ending) > 1;
  }

  private Estimate.Timing timing(Observation seen, boolean up) {
    Media media = timedAs(seen);
    return new Estimate.Timing(
        media,
        Time.seconds(delay.path().nanos()),
        up && delay.isAnswered() && (delay.path().isMeasuring() || blame.isHurried(seen)),
        proof.wantsPairs(),
        media == Media.SERVER ? delay.isLate() : delay.hasJustWaited());
  }

  /** Until there is evidence, frequent probes might themselves make a slow proxy's queue. */
  private Media timedAs(Observation seen) {
    Media media = proof.media(seen);
    if (media == Media.NONE) {
      return media;
    }
    boolean cheap = delay.path().isNear() || (proof.isSure(seen) && delay.pairs().areAnswered());
    boolean likely = media == Media.SERVER && (cheap || proof.holds());
    return likely || delay.pairs().suspectServer() ? Media.SERVER : Media.ELSEWHERE;
  }

  private void follow(Observation seen, Estimate.SetUp setUp, CallMeter meter) {
    growth.update(seen, delay, meter);
    if (alarm.sounds(seen, delay, isFillingUp(seen)) && !knee.isKnown()) {
      delay.onAlarm();
    }
    boolean hadKnee = knee.isKnown();
    proof.update(seen, hadKnee);
    boolean audible = proof.isSure(seen) && seen.calls().count() > 0;
    background.update(seen, delay, audible, setUp.throughput());
    // A rush of calls cannot wait to see whether less background work is enough.
    if (background.isYielding() && delay.isWarning() && !growth.isRush()) {
      loaded = false;
      knee.set(knee.calls()); // it stands still, so the pace allows for no growth
    } else {
      moveKnee(seen, setUp, meter);
      if (hadKnee && !knee.isKnown()) {
        proof.withdraw();
      }
    }
  }

  private void moveKnee(Observation seen, Estimate.SetUp setUp, CallMeter meter) {
    Verdict verdict = probation.judge(seen, delay, meter, growth, knee);
    if (proof.media(seen) != Media.SERVER
        || (knee.isKnown() && !proof.holds())
        || verdict == Verdict.DROP) {
      knee.set(Double.POSITIVE_INFINITY);
      blame.dismiss(seen.now());
      return;
    }
    int calls = seen.calls().count();
    boolean inUse = calls + 1 >= IN_USE * limit();
    knee.set(blame.review(seen, meter, knee.calls(), inUse, setUp.bottleneck()));
    loaded = meter.isPressed() || calls + 1 >= IN_USE * knee.calls();
    if (knee.isKnown()) {
      // The first calls came together, so for some of their lengths the count comes in waves.
      double coming = knee.isGuess() ? meter.countAfterLag(calls, limit()) : calls;
      boolean reached = coming + 1 >= REACHED * limit();
      boolean mayRise = reached && blame.allowedCalls() > knee.calls() && !delay.isHidden();
      // Far under the limit, that is still what lets in the bursts that follow each shedding.
      boolean mayFall =
          calls <= knee.calls() + 1 && (inUse || meter.isPressed()) && !blame.isStarved(seen);
      knee.steer(delay, meter, mayRise, mayFall, verdict, seen);
    }
  }

  /** Whether calls are rising at a media server whose responses can be timed to a few ms. */
  private boolean isFillingUp(Observation seen) {
    return proof.media(seen) == Media.SERVER
        && seen.calls().answered()
        && seen.liveness().answersProbes()
        && (delay.path().isNear()
            || (seen.calls().known() && delay.path().nanos() < Alarm.LONGEST_PATH))
        && (growth.isRush() || growth.isUntried());
  }
}
