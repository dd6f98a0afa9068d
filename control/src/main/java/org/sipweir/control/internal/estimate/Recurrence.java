package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.util.Time;

/**
 * Delays that keep coming and going whatever the load, as on a path with a burst of other traffic
 * every few seconds. Most are over before an {@link Experiment} can clear the calls, and the next
 * comes before {@link Probation} can, so they would wear a {@link Knee} down to nothing.
 *
 * <p>That fall is itself an experiment. A delay is <em>unmoved</em> if it comes back at a clearly
 * lower knee than any before it, or is put down to the path. After a few of those, and for as long
 * as such delays keep coming, only a longer one is heeded.
 */
final class Recurrence {
  /** Clearly lower is by this factor, which a server's wandering speed seldom makes. */
  private static final double STEP = 1.25;

  /** One change in a server or its calls makes one or two unmoved, however far the knee falls. */
  private static final int PROOF = 4;

  /** A first knee that is just far too high falls to the true one in about this time. */
  private static final long APART = 5 * Time.SECOND;

  /** A knee under this has no further to fall. */
  private static final double LEAST_KNEE = 2;

  /** The next may be so many times as long as the longest so far. */
  private static final int MARGIN = 2;

  /** No longer one is overlooked, as an overload goes unchecked for as long. */
  private static final long LONGEST = 30 * Time.SECOND;

  /** Delays that are further apart than this leave {@link Probation} time enough. */
  private static final long MEMORY = 60 * Time.SECOND;

  private boolean delayed;
  private boolean unmoved;
  private long beganAt;
  private long endedAt;

  /** The highest knee at which one of a series has come, and the lowest since. */
  private double highest;

  private double lowest;

  /** How many have been unmoved since the highest, and the length of the longest of them. */
  private int evidence;

  private long evidenceAt;
  private long longest;

  /** The length up to which a delay is overlooked, and until when. */
  private long overlooked;

  private long overlookedUntil;

  /** Takes in one tick, and says whether any delay now is to be overlooked. */
  boolean explains(boolean nowDelayed, double knee, long now) {
    if (nowDelayed && !delayed) {
      onBegin(knee, now);
    } else if (delayed && !nowDelayed) {
      onEnd(now);
    }
    delayed = nowDelayed;
    overlooked = now < overlookedUntil ? overlooked : 0;
    return overlooked > (delayed ? now - beganAt : 0);
  }

  /** The present delay, if there is one, has been put down to the path. */
  void onExcused() {
    unmoved = true;
  }

  private void onBegin(double knee, long now) {
    beganAt = now;
    boolean known = knee < Double.POSITIVE_INFINITY;
    if (now - endedAt > MEMORY || (known && knee > highest)) {
      highest = known ? knee : 0;
      lowest = highest;
      evidence = 0;
      longest = 0;
    }
    unmoved = STEP * knee < lowest || knee < LEAST_KNEE;
    lowest = unmoved ? knee : lowest;
  }

  private void onEnd(long now) {
    endedAt = now;
    if (unmoved && now - evidenceAt > APART) {
      evidenceAt = now;
      longest = Math.max(longest, now - beganAt);
      long covering = Math.min(LONGEST, MARGIN * longest);
      overlooked = ++evidence >= PROOF ? Math.max(overlooked, covering) : overlooked;
    }
    overlookedUntil = now - beganAt <= overlooked ? now + MEMORY : overlookedUntil;
  }
}
