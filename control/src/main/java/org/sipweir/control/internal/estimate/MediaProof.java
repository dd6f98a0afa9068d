package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.estimate.ProbePairs.Place;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Trip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Time;

/**
 * Whether a server's delay may be put down to its calls in progress. Its answers say whether it
 * carries their audio, but one that only signals can say the same, and its queue looks much like a
 * wait for the CPU. So unless it is <em>known</em> to carry audio, {@link ProbePairs pairs of
 * probes} must show that its threads share the CPU.
 *
 * <p>Calls that pour in cannot wait for that. So a near server that names itself in its audio is
 * taken at its word while it has <em>credit</em>: each long wait for the CPU adds one to that, and
 * any other takes one away.
 */
final class MediaProof {
  /** About the fewest calls that a real media server has carried. */
  static final int FEW_CALLS = 30;

  /** One in four of a real server's waits is not seen to be for the CPU, but seldom five more. */
  private static final int FIRST_CREDIT = 5;

  /** So much is proof: at a queue, chance all but never gains it. */
  private static final int PROOF = 20;

  /** It falls no lower, so that a few seconds' waits make up for a spell of congestion. */
  private static final int LEAST_CREDIT = -10;

  /** A server with no credit left to lose is sent a pair this seldom, as each may cost it much. */
  private static final long REST = 2 * Time.SECOND;

  private final SchedulingDelay delay;
  private int credit = FIRST_CREDIT;
  private long triedAt;
  private boolean wantsPairs;
  private boolean proven;
  private boolean holds;

  MediaProof(SchedulingDelay delay) {
    this.delay = delay;
  }

  /** Whether the server's delay is to be taken for that of its calls. */
  boolean holds() {
    return holds;
  }

  /** Whether it carries audio beyond doubt, whatever makes it late now. */
  boolean isSure(Observation seen) {
    return seen.calls().known() || (proven && media(seen) == Media.SERVER);
  }

  /** Whether the next probe is to be a pair. */
  boolean wantsPairs() {
    return wantsPairs;
  }

  /** What the server's answers say, unless its delay has shown more. */
  Media media(Observation seen) {
    // Calls may ring with no 180, so until one is answered any server is timed if that is cheap.
    if (isEarly(seen) && delay.path().wasNear()) {
      return Media.SERVER;
    }
    Media claimed = seen.calls().media();
    return claimed == Media.ELSEWHERE && proven ? Media.SERVER : claimed;
  }

  /** Takes in one tick of a server whose calls may be {@code limited} already. */
  void update(Observation seen, boolean limited) {
    weighWaits(seen.now());
    proven |= delay.isLate() && delay.pairs().blameServer();
    proven |= limited && credit == PROOF;
    // Ringing calls have most of their load to come, so the first ones cannot wait for anything.
    boolean early = isEarly(seen) && media(seen) == Media.SERVER;
    // A burst is over before its delay shows, and needs no limit.
    boolean arriving = delay.isLate() && delay.hasJustWaited() && seen.offeredCalls() > 0;
    boolean near = seen.calls().known() || delay.path().wasNear();
    holds = proven || early || (isBelieved(seen) && (limited || (arriving && near)));
    wantsPairs = isSure(seen) ? delay.mayBeWaiting() : isOnTrial(seen);
  }

  /** A limit has been lifted, so the delay that set it has proved nothing. */
  void withdraw() {
    proven = false;
    holds = false;
  }

  /** Whether no answer has yet said what the server is. With fewer calls, a delay is a proxy's. */
  private static boolean isEarly(Observation seen) {
    return !seen.calls().answered() && seen.calls().count() >= FEW_CALLS;
  }

  private void weighWaits(long now) {
    for (Trip trip : delay.latestTrips()) {
      boolean tried = wantsPairs && trip.witness() == Witness.PROBE;
      triedAt = tried ? now : triedAt;
      if (delay.isLong(trip)) {
        credit += delay.pairs().placeOf(trip) == Place.SERVER ? 1 : tried ? -1 : 0;
        credit = Math.max(LEAST_CREDIT, Math.min(PROOF, credit));
      }
    }
  }

  private boolean isBelieved(Observation seen) {
    return seen.calls().known()
        || (media(seen) == Media.SERVER && credit > 0 && seen.liveness().answersProbes());
  }

  /** Only a server that is an end of its calls gets a stray request: a proxy might pass it on. */
  private boolean isOnTrial(Observation seen) {
    boolean waiting = holds || delay.isWarning() || delay.isLate() || delay.pairs().blamePath();
    boolean rested = credit > LEAST_CREDIT || seen.now() - triedAt > REST;
    return seen.calls().answered()
        && seen.calls().media() != Media.NONE
        && ((waiting && rested) || delay.pairs().mayRefutePath());
  }
}
