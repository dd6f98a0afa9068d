package org.sipweir.control.internal.estimate;

import org.sipweir.control.internal.estimate.ProbePairs.Place;
import org.sipweir.control.internal.util.Time;

/**
 * The latest waits of a server's probes in brief, in nanoseconds. A <em>wait</em> is a round trip
 * less that of the {@link PathDelay path}. The server is <em>late</em> while most are longer than
 * {@link #LATE}. The <em>strain</em> is their mean beyond {@link #HARMLESS}. Each millisecond of it
 * costs FreeSWITCH up to 2% of its audio, and Asterisk less.
 *
 * <p>A stall of a virtual machine or of the path is no strain, as fewer calls would not prevent it.
 * {@link ProbePairs} say where a wait arose. Where they do not, a <em>lone</em> wait counts for
 * nothing, since load makes probes wait one after another.
 */
final class Waits {
  /** Any less is the timing noise of an idle host. */
  private static final double WAITED = 1.0 * Time.MILLI;

  /** Waits up to this long leave no gap even in FreeSWITCH's audio, which never catches up. */
  private static final double HARMLESS = 12.0 * Time.MILLI;

  /** A server is late from a little less, before its audio suffers. */
  static final double LATE = 10.0 * Time.MILLI;

  /** Half the audio is lost at this strain, and a longer wait is as likely a passing stall. */
  static final double MOST_STRAIN = 30.0 * Time.MILLI;

  /** It is late when this share of the probes is, and until half as many are. */
  private static final double MOST = 0.5;

  /**
   * At its knee, about this share waits for the CPU at all. Long calls must stop there already,
   * since one too many costs audio for minutes.
   */
  private static final double AT_KNEE = 1 / 3.0;

  /** Waits are averaged over so many: six in a row, or 0.3 s, make a quiet server late. */
  private static final double MEMORY = 8;

  /** The strain is quicker, since calls are shed by it and soon had back. */
  private static final double STRAIN_MEMORY = 5;

  /** What was measured before a gap of this long says nothing of the present. */
  private static final long STALE = Time.SECOND;

  private final PathDelay path;
  private double mean;
  private double strain;
  private double lateShare;
  private boolean late;
  private boolean waited;
  private double waitedShare;
  private long sampledAt;

  Waits(PathDelay path) {
    this.path = path;
  }

  /**
   * Takes in a round trip.
   *
   * @param work how many times as long as a probe such a request waits
   * @param wary whether any wait for the CPU is to count as late
   */
  void add(long nanos, double work, Place place, boolean wary, long now) {
    double fresh = Math.min(1, (now - sampledAt) / (double) STALE);
    sampledAt = now;
    if (!path.isKnown()) {
      return;
    }
    double wait = nanos - path.nanos();
    boolean lone = wait > WAITED && !waited;
    boolean ignored = place == Place.PATH || (lone && place != Place.SERVER);
    waited = wait > WAITED;
    waitedShare += ((path.excess(nanos) > WAITED ? 1 : 0) - waitedShare) / (2 * MEMORY);

    // A prompt answer shows that a stall is over, which the mean would take seconds to forget.
    mean = waited ? mean : Math.min(mean, MOST_STRAIN);
    mean += ((ignored ? 0 : wait) - mean) * Math.max(fresh, 1 / MEMORY);

    double excess = ignored ? 0 : path.excess(nanos) / work;
    double harm = Math.max(0, Math.min(MOST_STRAIN, excess - HARMLESS));
    strain += (harm - strain) * Math.max(fresh, 1 / STRAIN_MEMORY);
    double lateness = wary && place == Place.SERVER ? MOST / AT_KNEE : excess > LATE ? 1 : 0;
    lateShare += (lateness - lateShare) / MEMORY;
    late = lateShare > (late ? MOST / 2 : MOST);
  }

  /** Makes the server late at once, and as strained as one long wait would. */
  void makeLate() {
    strain = Math.max(strain, MOST_STRAIN / STRAIN_MEMORY);
    late = true;
    lateShare = Math.max(lateShare, MOST);
  }

  /** The waits so far were not the server's. */
  void forget() {
    mean = 0;
    strain = 0;
    lateShare = 0;
    late = false;
  }

  double mean() {
    return Math.max(0, mean);
  }

  double strain() {
    return strain;
  }

  boolean isLate() {
    return late;
  }

  /** Whether the last round trip waited at all. */
  boolean hasWaited() {
    return waited;
  }

  /** The share that lately have, lone ones included. */
  double waitedShare() {
    return waitedShare;
  }

  boolean isStale(long now) {
    return now - sampledAt >= STALE;
  }
}
