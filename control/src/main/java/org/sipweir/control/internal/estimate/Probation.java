package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * Whether a {@link Knee} is real. Congestion on the path can begin while calls build up, and end
 * while they are refused, just as their own delay would. But only theirs comes back with them. So a
 * knee is refuted if the server stays calm under as many calls as it was late with.
 *
 * <p>A server's speed wanders, so it has calm spells at a real knee too. Each time that the delay
 * comes back under about the same count, a longer one is needed. Congestion comes back under any
 * count, and so cannot keep a knee that it wears down from being refuted. Even so the calm may be
 * only that, and Asterisk goes from no wait to lost audio within a second. So a refuted knee is
 * raised while it holds calls back, and only then dropped. A few waits only interrupt that: even a
 * half idle FreeSWITCH has those.
 */
final class Probation {
  /** What is to become of the knee. */
  enum Verdict {
    STANDS,
    RAISE,
    /** Raised in haste, as the server is calm under the most calls that it was ever late with. */
    HURRY,
    DROP
  }

  /** The calm that outweighs a delay: ten times as long as one takes to show, or its own length. */
  private static final double CALM_SECONDS = 3;

  /** A wait after this much calm is a new delay, and not more of the same. */
  private static final long BREAK = Time.SECOND;

  /** While calls are not being refused, delays are forgotten over so many seconds. */
  private static final double MEMORY_SECONDS = 60;

  /** Calls end in bunches, so a count that is short by this share of its root is as many. */
  private static final double SLACK = 0.5;

  /** Counts that differ by more than this factor are not the same knee, even on a wandering one. */
  private static final double SAME = 1.25;

  /** The delays that have come under about the same count, and that of the first of them. */
  private double delays;

  private double firstCalls;

  private boolean rested;
  private boolean refuted;

  /** For how long the server has been late at this knee, and under how many calls it last was. */
  private double lateSeconds;

  private double lateCalls;
  private double mostLateCalls;

  /** For how long it has been calm under about that many. */
  private double calmSeconds;

  /** For how long the limit has refused no call. */
  private double openSeconds;

  /** Takes in one tick, and judges the knee if there is one. */
  Verdict judge(
      Observation seen, SchedulingDelay delay, CallMeter meter, Growth growth, Knee knee) {
    boolean known = knee.isKnown();
    boolean calm = delay.calmNanos() > 0;
    if (rested && !calm) {
      onDelay(growth.usual());
    }
    delays -= meter.isPressed() ? 0 : delays * seen.seconds() / MEMORY_SECONDS;
    rested = delay.calmNanos() > BREAK;
    lateSeconds = known ? lateSeconds + (delay.isLate() ? seen.seconds() : 0) : 0;
    lateCalls = delay.isLate() ? growth.usual() : lateCalls;
    mostLateCalls = Math.max(known ? mostLateCalls : 0, lateCalls);
    // A starved server is late until its last calls have gone, and not because of those.
    lateCalls = knee.hasStarved(seen.now()) ? mostLateCalls : lateCalls;

    boolean asMany = isAsMany(seen, lateCalls);
    // Calls that are ringing have most of their load still to come.
    calmSeconds = calm && asMany && seen.calls().answered() ? calmSeconds + seen.seconds() : 0;
    double needed = Math.min(CALM_SECONDS, lateSeconds) + CALM_SECONDS * Math.max(0, delays - 1);
    refuted &= known && !delay.isLate() && !delay.isStrained();
    if (known && !refuted && calmSeconds > meter.lagSeconds() + needed) {
      refuted = true;
      delays += 2; // should the same knee be found again, this calm will have been a fast spell
    }
    openSeconds = seen.count(Event.CALL_BLOCKED) > 0 ? 0 : openSeconds + seen.seconds();
    Verdict rise = isAsMany(seen, mostLateCalls) ? Verdict.HURRY : Verdict.RAISE;
    return !refuted ? Verdict.STANDS : openSeconds < CALM_SECONDS ? rise : Verdict.DROP;
  }

  private void onDelay(double calls) {
    boolean same = calls < SAME * firstCalls && firstCalls < SAME * calls;
    delays = same ? delays + 1 : 1;
    firstCalls = same ? firstCalls : calls;
  }

  private static boolean isAsMany(Observation seen, double calls) {
    return seen.calls().count() + 1 >= calls - SLACK * Math.sqrt(calls);
  }
}
