package org.sipweir.control.internal.estimate;

import org.sipweir.control.Media;
import org.sipweir.control.internal.observe.Observation;

/**
 * What a server is taken for. Its answers say whether it carries audio, but one that only signals
 * can say the same, and its chance queues look much like waits for the CPU. So a limit on calls
 * stands only while there is proof:
 *
 * <ul>
 *   <li>the delay has outlasted a {@link PauseTest pause}, which holds for good; or
 *   <li>the server is <em>known</em> to carry audio, and {@link ProbePairs pairs of probes} find
 *       the delay in it, or a pause has refused work. Its end is not awaited: on a whole core it
 *       relieves Asterisk and FreeSWITCH, however full they are; or
 *   <li>the server names itself in its audio, and is in a {@link BriefOverload}; or
 *   <li>it names itself or is near, and the first calls are still ringing: a verdict would be late.
 * </ul>
 */
final class MediaProof {
  private final SchedulingDelay delay;
  private PauseTest pauseTest = new PauseTest();
  private BriefOverload overload = new BriefOverload();
  private boolean vouched;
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
    return seen.calls().known() || (pauseTest.isPassed() && media(seen) == Media.SERVER);
  }

  /** What the server's answers say, unless its delay has shown more. */
  Media media(Observation seen) {
    Media claimed = claimed(seen);
    return claimed == Media.ELSEWHERE && pauseTest.isPassed() ? Media.SERVER : claimed;
  }

  /** Whether requests are to be kept from the server, to get proof. */
  boolean isPausing() {
    return !holds && pauseTest.isPausing();
  }

  /** Whether the last round trip was late, so that the next one is of interest. */
  boolean isLate() {
    return pauseTest.isLate();
  }

  /** Takes in one tick, in which the count of calls may be growing in a {@code rush}. */
  void update(Observation seen, Estimate.SetUp setUp, Estimate.Calls calls, boolean rush) {
    Media claimed = claimed(seen);
    boolean answered = seen.calls().answered();
    // Until a call is answered, that the server carries no audio is only a guess.
    if (!pauseTest.isPassed() && (claimed != Media.NONE || !answered)) {
      pauseTest.update(seen, claimed == Media.SERVER, delay, setUp, rush, !holds);
      overload.update(seen, claimed == Media.SERVER, calls, pauseTest, rush);
    }
    // A burst is over before its delay shows, and so meets no pause.
    boolean turnedAway = pauseTest.isPausing() && seen.refused() > 0;
    boolean shown = delay.isLate() && delay.pairs().blameServer();
    vouched = seen.calls().known() && (vouched || turnedAway || shown || overload.lasts());
    boolean onItsWord = claimed == Media.SERVER && (overload.lasts() || !answered);
    holds = pauseTest.isPassed() || vouched || onItsWord;
  }

  /** Calls may ring with no 180, so until one is answered any server is timed if that is cheap. */
  private Media claimed(Observation seen) {
    return !seen.calls().answered() && delay.path().wasNear() ? Media.SERVER : seen.calls().media();
  }

  /** The delay has turned out to be the path's, and so has proved nothing. */
  void withdraw() {
    pauseTest = new PauseTest();
    overload = new BriefOverload();
    vouched = false;
    holds = false;
  }
}
