package org.sipweir.control.internal.observe;

import org.sipweir.control.Media;
import org.sipweir.control.internal.util.Time;

/**
 * A server's calls in progress, ringing or answered, and whether it carries their audio. All the
 * pools of a group share one, under its lock.
 */
public final class CallCount {
  /** A server is taken at its word for this many calls, so that a mix counts as its strongest. */
  private static final int MEDIA_MEMORY = 64;

  /** A long call is remembered through this many others, as a dialler has hundreds fail for one. */
  private static final int LONGEST_MEMORY = 1_000;

  /** So many calls, and the total of some time that each took. */
  public record Times(double calls, double seconds) {
    public static final Times NONE = new Times(0, 0);

    /** These and others. */
    public Times plus(Times others) {
      return new Times(calls + others.calls, seconds + others.seconds);
    }

    /** These at a share of their weight. */
    public Times faded(double share) {
      return new Times(share * calls, share * seconds);
    }

    /** NaN if there are none. */
    public double meanSeconds() {
      return seconds / calls;
    }
  }

  /**
   * The count now, and what happened since the previous reading.
   *
   * @param ended the lengths of the answered calls that were seen to end
   * @param failed those of the calls that ended with no answer
   * @param rung for the calls that were answered, the time from their INVITEs to that
   * @param media where the audio of recent calls went
   * @param answered whether any call has been answered, without which that is a guess
   * @param known whether the server is known to carry audio, and does not only say so
   */
  public record Reading(
      int count,
      int begun,
      Times ended,
      Times failed,
      Times rung,
      Media media,
      boolean answered,
      boolean known) {}

  private volatile int count;
  private int begun;
  private int ended;
  private long endedNanos;
  private int failed;
  private long failedNanos;
  private long longestNanos;
  private int retriesDue;
  private int rung;
  private long rungNanos;
  private Media media = Media.NONE;
  private int mediaCredit;
  private int knownCredit;

  /** The calls in progress now. */
  public int count() {
    return count;
  }

  /** Counts a call in. */
  public synchronized void onBegun() {
    count = count + 1;
    begun++;
  }

  /** A call is ringing at the server itself, which until one is answered is the best sign. */
  public synchronized void onRingingAtServer() {
    media = mediaCredit == 0 ? Media.SERVER : media;
  }

  /** A call was answered, by a server that may be {@code known} to carry audio. */
  public synchronized void onAnswered(Media answered, boolean known) {
    knownCredit = known ? MEDIA_MEMORY : Math.max(0, knownCredit - 1);
    if (answered.compareTo(media) >= 0 || --mediaCredit <= 0) {
      media = answered;
      mediaCredit = MEDIA_MEMORY;
    }
  }

  /** A call's first INVITE was challenged. No more retries can be due than there are calls. */
  public synchronized void onChallenged() {
    retriesDue = Math.min(count, retriesDue + 1);
  }

  /**
   * An INVITE was answered so long after it was sent. One that was not a call's {@code first} is a
   * retry or a re-INVITE. The second takes next to no time, so only the number of retries matters.
   */
  public synchronized void onRung(long nanos, boolean first) {
    boolean retry = !first && retriesDue > 0;
    retriesDue -= retry ? 1 : 0;
    rung += first || retry ? 1 : 0;
    rungNanos += nanos;
  }

  /** Counts a call out. */
  public synchronized void onGone() {
    count = count - 1;
  }

  /** A call was seen to last so long. */
  public synchronized void onTimed(boolean answered, long nanos) {
    if (answered) {
      ended++;
      endedNanos += nanos;
    } else {
      failed++;
      failedNanos += nanos;
    }
    longestNanos = Math.max(nanos, longestNanos - longestNanos / LONGEST_MEMORY);
  }

  /** How long the longest calls have lately lasted. */
  public synchronized double longestSeconds() {
    return Time.seconds(longestNanos);
  }

  /** Ends a period. */
  public synchronized Reading read() {
    var reading =
        new Reading(
            count,
            begun,
            new Times(ended, Time.seconds(endedNanos)),
            new Times(failed, Time.seconds(failedNanos)),
            new Times(rung, Time.seconds(rungNanos)),
            media,
            mediaCredit > 0,
            knownCredit > 0);
    begun = 0;
    ended = 0;
    endedNanos = 0;
    failed = 0;
    failedNanos = 0;
    rung = 0;
    rungNanos = 0;
    return reading;
  }
}
