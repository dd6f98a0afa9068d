package org.sipweir.control.internal.observe;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.sipweir.control.internal.util.Time;

/**
 * The requests that a server has not yet worked off. It does not say which those are, so requests
 * are numbered as they are sent, and a response from a believed {@link Witness} moves a mark to its
 * request's number, as in TCP's forward acknowledgement:
 *
 * <pre>backlog = sent − mark + stragglers</pre>
 *
 * <p>What lies before the mark and is still unanswered is ringing, lost or with a far end, and
 * loads the server no more. The exception is a call or registration with no response at all. The
 * server responds to those itself, so until it is resent as lost, such a straggler is taken to be
 * in another of the server's queues.
 *
 * <p>All the pools of a group share one backlog, under its lock. Only admitted requests take that,
 * so the server's own capacity bounds the contention, however large a flood is.
 */
public final class Backlog {
  /** So many probes in a row are not all lost: at 10% loss, once in 100,000 times. */
  public static final int OVERDUE_PROBES = 5;

  /** More than are ever in transit on a long path, at one a tick. */
  private static final int MOST_PROBES = 64;

  /** A straggle is remembered for long enough to meet the next from the same slow queue. */
  private static final double STRAGGLE_SECONDS = 2;

  /** What has been overtaken for this long is resent in any case, as its caller is giving up. */
  private static final long LONGEST_STRAGGLE = 3 * Time.SECOND;

  /** An Asterisk that audio has starved answers in bursts, which have been 8 s apart. */
  private static final long LONGEST_SILENCE = 20 * Time.SECOND;

  /** A stride is one of few in a second, so its average must not be long. */
  private static final double STRIDE_MEMORY = 4;

  /** What probes have shown is dropped when none has been answered for this long. */
  private static final long PROBE_MEMORY = Time.SECOND;

  /**
   * What happened since the previous reading.
   *
   * @param sent the requests sent so far
   * @param straggle how far the server's own responses have lately trailed the mark, at most
   * @param backgroundStraggle the same for answers outside calls, which may be a far end's
   * @param stride how many requests the mark passes at a time; above 1 if witnesses are scarce
   * @param probeStride by how many the answer to a probe has lately corrected it
   * @param probesOverdueSince since when {@link #OVERDUE_PROBES} have been neither answered nor
   *     overtaken; 0 if there are fewer
   */
  public record Reading(
      int size,
      long sent,
      long completed,
      double straggle,
      double backgroundStraggle,
      double stride,
      double probeStride,
      long probesOverdueSince,
      List<Trip> trips) {}

  private final Map<Witness, Departure> leaders = new EnumMap<>(Witness.class);
  private final List<Trip> trips = new ArrayList<>();
  private final Deque<Departure> latestProbes = new ArrayDeque<>();
  private Set<Witness> believed = EnumSet.allOf(Witness.class);
  private long sent;
  private long newWork;

  private long unheard;
  private Departure mark = Departure.NONE;
  private long answeredAt;
  private long unanswered;
  private long completedBefore;
  private double probeStride = Integer.MAX_VALUE;

  /** How far the server's own responses have lately trailed the mark, at most. */
  private double straggle;

  /** The same for answers outside calls. Far ends may have delayed them, so it is theirs alone. */
  private double backgroundStraggle;

  /**
   * How far probes trail the mark, which shows the stragglers that an early 100 hides. Long queues
   * hold more than their share of those, so it counts twice.
   */
  private double probeLag;

  private long probedAt;
  private double stride = 1;
  private volatile int size;

  /** The backlog now. */
  public int size() {
    return size;
  }

  /** The requests worked off so far. */
  public synchronized long completed() {
    return sent - size;
  }

  /** Whether the server is so far past a request that this cannot still be in its queue. */
  public synchronized boolean hasPassed(Departure departure, Witness awaited, long now) {
    double trailing = Math.max(straggle, awaited.isBackground() ? backgroundStraggle : 0);
    double allowance = now - departure.sentAt() < LONGEST_STRAGGLE ? 2 * trailing : 0;
    return departure.position() <= mark.position() - (long) allowance;
  }

  /** Whether the server has answered anything that was sent after a copy, which has no number. */
  public synchronized boolean hasAnsweredSince(Departure copy) {
    return believed.stream()
        .anyMatch(each -> leaders.getOrDefault(each, Departure.NONE).sentAt() > copy.sentAt());
  }

  /** Whether the server is still working through its requests, however far behind it is. */
  public synchronized boolean isMoving(long now) {
    return answeredAt > 0 && now - answeredAt < LONGEST_SILENCE;
  }

  /**
   * Counts a request in. Follow with {@link #onSettled}.
   *
   * @param mayStraggle whether it is a new call or registration; then {@link #onHeard} is due too
   */
  public synchronized Departure onSent(boolean mayStraggle, long now) {
    newWork += mayStraggle ? 1 : 0;
    unheard += mayStraggle ? 1 : 0;
    var departure = new Departure(++sent, newWork, size, now);
    unanswered++;
    recount();
    return departure;
  }

  /** Whether requests inside a call share the queue. If they do not, they are no backlog. */
  public synchronized boolean countsInDialog() {
    return believed.contains(Witness.IN_DIALOG);
  }

  /** Where a request that is no backlog joins the stream. */
  public synchronized Departure beside(long now) {
    return new Departure(sent, newWork, size, now);
  }

  /** A probe is no backlog itself, as some servers never answer one. */
  public synchronized Departure onProbeSent(long now) {
    latestProbes.addLast(beside(now));
    if (latestProbes.size() > MOST_PROBES) {
      latestProbes.removeFirst();
    }
    return latestProbes.getLast();
  }

  /** The server has turned a request away, which is no work done. */
  public synchronized void onRejected() {
    completedBefore++;
  }

  /** A new call or registration has had some response, or was found lost. */
  public synchronized void onHeard() {
    unheard--;
    recount();
  }

  /** A request has had a response other than 100, or was given up. */
  public synchronized void onSettled() {
    unanswered--;
    recount();
  }

  /**
   * Takes in a request's first response of some kind.
   *
   * @param latest the request's departure, or that of its last copy
   */
  public synchronized void onResponse(
      Witness witness, Departure departure, Departure latest, long now) {
    answeredAt = now;
    boolean copied = latest.sentAt() > departure.sentAt();
    boolean leading = departure.sentAt() >= leaders.getOrDefault(witness, Departure.NONE).sentAt();
    if (leading) {
      leaders.put(witness, departure);
    }
    long advance = departure.position() - mark.position();
    boolean trusted = believed.contains(witness);
    // Nobody can tell which copy of a request was answered (Karn's rule).
    boolean ordinary = witness.isLocal() && !copied;
    if (witness == Witness.PROBE) {
      probeStride =
          Math.max(trusted ? (double) advance : 0, Math.min(probeStride, (double) sent) / 2);
      probeLag += (Math.max(0, trusted ? -advance : 0) - probeLag) / STRIDE_MEMORY;
      probedAt = now;
      latestProbes.removeIf(probe -> probe.sentAt() <= departure.sentAt());
    }
    if (trusted && advance > 0) {
      mark = departure;
      stride += (advance - stride) / STRIDE_MEMORY;
    }
    double trailed = trusted ? (double) (mark.position() - latest.position()) : 0;
    straggle = Math.max(straggle, witness.isLocal() ? trailed : 0);
    backgroundStraggle = Math.max(backgroundStraggle, witness.isBackground() ? trailed : 0);
    if (leading || ordinary) {
      long nanos = now - departure.sentAt();
      trips.add(
          new Trip(
              witness, departure, nanos, copied, leading, trusted && (advance > 0 || ordinary)));
    }
    recount();
  }

  /** From now on only these witnesses move the mark. It goes back to where they have shown it. */
  public synchronized void believe(Set<Witness> witnesses) {
    if (!witnesses.equals(believed)) {
      believed = witnesses;
      mark = Departure.NONE;
      straggle = 0;
      for (Witness witness : witnesses) {
        Departure leader = leaders.getOrDefault(witness, Departure.NONE);
        mark = leader.position() > mark.position() ? leader : mark;
      }
      recount();
      completedBefore = sent - size;
    }
  }

  /** Ends a period of so many seconds. */
  public synchronized Reading read(double seconds, long now) {
    double kept = Math.max(0, 1 - seconds / STRAGGLE_SECONDS);
    straggle *= kept;
    backgroundStraggle *= kept;
    if (now - probedAt > PROBE_MEMORY) {
      probeLag = 0;
    }
    recount();
    long completed = Math.max(0, sent - size - completedBefore);
    completedBefore += completed;

    long overdueSince =
        latestProbes.stream().skip(OVERDUE_PROBES - 1).findFirst().orElse(Departure.NONE).sentAt();
    var reading =
        new Reading(
            size,
            sent,
            completed,
            straggle,
            backgroundStraggle,
            stride,
            Math.max(probeStride, probeLag),
            overdueSince,
            List.copyOf(trips));
    trips.clear();
    return reading;
  }

  private void recount() {
    // For each call that straggles, so does about one BYE. The first may just be in service.
    long stragglers =
        Math.max(2 * (unheard - (newWork - mark.newWork())) - 1, (long) (2 * probeLag));
    size = (int) Math.min(unanswered, sent - mark.position() + stragglers);
  }
}
