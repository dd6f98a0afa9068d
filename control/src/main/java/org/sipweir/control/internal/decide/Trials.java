package org.sipweir.control.internal.decide;

import java.util.concurrent.atomic.AtomicInteger;
import org.sipweir.control.Health;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * A backlog of lost requests would shut the gate for good, with nothing sent to show them up. So
 * while nothing moves, one new request and one copy may pass per T1. The first pool of a group
 * grants them, and any pool takes them.
 */
public final class Trials {
  /** A server that is out may save up so many, so that sparse traffic always gets to try it. */
  private static final int MOST_SAVED = 4;

  /** A live server is stuck only when it has completed nothing in this many service times. */
  private static final double SERVICE_TIMES = 4;

  private final AtomicInteger requests = new AtomicInteger();
  private final AtomicInteger copies = new AtomicInteger();
  private long movedAt;

  /** Takes in one tick. */
  public void update(Observation seen, Estimate estimate, Limits limits, long t1) {
    boolean up = estimate.health() == Health.UP;
    if (movedAt == 0 || (up && (seen.backlog().size() == 0 || seen.backlog().completed() > 0))) {
      movedAt = seen.now();
      requests.set(0);
      copies.set(0);
    } else if (seen.now() - movedAt
        >= t1 + (up ? SERVICE_TIMES * Time.SECOND / limits.capacity() : 0)) {
      movedAt = seen.now();
      requests.set(Math.min(up || estimate.needsTrials() ? 1 : MOST_SAVED, requests.get() + 1));
      copies.set(1);
    }
  }

  /** Whether a new request could be taken. */
  public boolean anyRequest() {
    return requests.get() > 0;
  }

  /** Takes a new request's turn, if there is one. */
  public boolean takeRequest() {
    return take(requests);
  }

  /** Takes a copy's turn, if there is one. */
  public boolean takeCopy() {
    return take(copies);
  }

  private static boolean take(AtomicInteger turns) {
    int left = turns.get();
    return left > 0 && turns.compareAndSet(left, left - 1);
  }
}
