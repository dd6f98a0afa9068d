package org.sipweir.control.internal.estimate;

import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.internal.observe.Backlog;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Average;
import org.sipweir.control.internal.util.Time;

/**
 * Whether a server's queue is the bottleneck, and if so at what rate it is served.
 *
 * <p>It is from the moment that a {@link Climb} has left a backlog that takes the delay target to
 * work off. It no longer is once the backlog would have stayed short even without refusals. If a
 * {@link BaseDelay drain} finds that the delay does not respond to the load, the thresholds make
 * room for that delay and for all that the server was taking before.
 */
final class Bottleneck {
  /** Random arrivals at 0.7 of capacity queue this many once in 100,000 busy spells. */
  private static final double LONG_BACKLOG = 32;

  /**
   * It is as rare for this many to come with none completed, and one more for every two that are.
   */
  private static final double STEEP_BACKLOG = 14;

  /** A refused call would have been an INVITE and a BYE. */
  private static final int REQUESTS_PER_CALL = 2;

  /** With no more than this outstanding, one of a server's workers may be idle. */
  private static final int LEAST_QUEUE = 2;

  /** Longer than the gaps between refusals at a few percent over capacity. */
  private static final long CALM_AFTER = 2 * Time.SECOND;

  /** What was learned of the witnesses outlasts a lull, but not a change of the server's script. */
  private static final long WITNESS_MEMORY = 30 * Time.SECOND;

  /** The throughput covers about one cycle of the hysteresis. */
  private static final double THROUGHPUT_SECONDS = 0.25;

  /** Its peak is kept through a pause of the server or a change of path. */
  private static final double PEAK_SECONDS = 3;

  private final Witnesses witnesses = new Witnesses();
  private final Capacity capacity = new Capacity();
  private final BaseDelay base = new BaseDelay();
  private final Average throughput = new Average(THROUGHPUT_SECONDS);
  private BacklogClimb backlogClimb = new BacklogClimb();
  private double peak;

  /** The requests that were refused, less those that the server has since had time to spare for. */
  private double withheld;

  private boolean shown;
  private boolean queued;
  private long congestedAt;

  /** Takes in one tick. */
  Estimate.SetUp update(Observation seen, ControlSettings settings, boolean up) {
    Backlog.Reading backlog = seen.backlog();
    long target = settings.delayTarget().toNanos();
    throughput.add((double) backlog.completed(), seen.seconds());
    peak = Math.max(throughput.rate(), peak * (1 - seen.seconds() / PEAK_SECONDS));
    base.update(backlog.trips(), capacity.perSecond(), target);
    Climb overruling = witnesses.update(seen, shown, target / 2);
    if (overruling != null) {
      base.onSlowerWitness(overruling.leastNanos());
      capacity.restart((double) overruling.completed(), overruling.seconds());
    }
    boolean pinned = settings.thresholds().isPresent();
    if (shown) {
      follow(seen, up, settings.admission() == AdmissionPolicy.ON && !pinned, target);
    } else {
      await(seen, target);
    }
    measure(seen, up && (shown || pinned));
    return new Estimate.SetUp(
        shown,
        capacity.perSecond(),
        peak,
        base.seconds(),
        base.recentSeconds(),
        backlog.stride(),
        base.drainTo(),
        witnesses.believed());
  }

  private void await(Observation seen, long target) {
    long now = seen.now();
    Climb slow = backlogClimb.update(seen, target / 2);
    Climb climb = witnesses.evidence() == null ? slow : witnesses.evidence();
    base.rest(climb == null && !seen.congested(), seen.seconds(), target, now);
    if (climb == null) {
      capacity.onThroughput(throughput.rate());
      if (congestedAt > 0 && now - congestedAt > WITNESS_MEMORY) {
        congestedAt = 0;
        witnesses.forget();
      }
      return;
    }
    int backlog = seen.backlog().size();
    double wait = backlog * climb.seconds() / climb.completed() * Time.SECOND - climb.footNanos();
    double beyondChance = Math.min(LONG_BACKLOG, STEEP_BACKLOG + climb.completed() / 2.0);
    if (backlog >= beyondChance && wait >= target) {
      shown = true;
      backlogClimb = new BacklogClimb();
      withheld = 0;
      congestedAt = now;
      capacity.restart((double) climb.completed(), climb.seconds());
    }
  }

  private void follow(Observation seen, boolean up, boolean enforcing, long target) {
    long now = seen.now();
    int backlog = seen.backlog().size();
    double standing = capacity.perSecond() * (base.seconds() + Time.seconds(target / 2));
    // Chance takes a small server to its low thresholds at any load, so reaching them proves
    // nothing. What counts is the backlog that there would be had nothing been refused.
    boolean refusing = seen.congested() || base.drainTo() > 0;
    withheld += refusing ? REQUESTS_PER_CALL * seen.refused() : 0;
    withheld -= queued ? 0 : capacity.perSecond() * seen.seconds();
    withheld = Math.max(0, Math.min(LONG_BACKLOG, withheld));
    if (backlog + withheld > Math.max(STEEP_BACKLOG, standing)
        || (refusing && withheld > STEEP_BACKLOG)) {
      congestedAt = now;
    }
    if (!up || !enforcing) {
      base.rest(false, seen.seconds(), target, now);
    } else {
      double former = base.test(capacity.perSecond(), seen.backlog().stride(), target, now);
      if (former > 0) {
        capacity.restart(former * THROUGHPUT_SECONDS, THROUGHPUT_SECONDS);
      }
    }
    shown &= now - congestedAt < CALM_AFTER;
  }

  /** The server is busy while the backlog is more than what is in transit. */
  private void measure(Observation seen, boolean limiting) {
    double rate = Double.isNaN(capacity.perSecond()) ? peak : capacity.perSecond();
    boolean wasQueued = queued;
    double transit = Double.isNaN(base.seconds()) ? 0 : rate * base.seconds();
    queued = seen.backlog().size() > Math.max(LEAST_QUEUE, transit);
    capacity.update(
        limiting && wasQueued && !base.isDrained(seen.now()), seen.backlog(), seen.seconds());
  }
}
