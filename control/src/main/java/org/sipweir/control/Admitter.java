package org.sipweir.control;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.decide.Gate;
import org.sipweir.control.internal.decide.Pressure;
import org.sipweir.control.internal.decide.RefusalQuota;
import org.sipweir.control.internal.decide.Shares;
import org.sipweir.control.internal.decide.Source;
import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Outcomes;

/**
 * One pool's decision on new work: the {@link Selector} names a backend, its {@link Gate} says how
 * little room there is, and the {@link Shares} say whether this sender gets some of it.
 */
final class Admitter {
  /** The sources that are told apart: more than most sites have trunks, in 400 kB. */
  private static final int SOURCES = 4096;

  /** Fewer for each backend of its own, as affinity spreads sources over the backends. */
  private static final int STICKY_SOURCES = 256;

  final Shares shares;

  /** The backend that had no room for the work that was last refused. */
  @Nullable Backend refusedFor;

  private final Pool pool;
  private final Selector selector;
  private final Outcomes outcomes;
  private final int pools;
  private final RefusalQuota shedding = new RefusalQuota();
  private double shedShare;

  /** The pressure at the backend that was last chosen. */
  private double pressure;

  Admitter(Pool pool, Selector selector, Outcomes outcomes, int pools, long seed, long now) {
    this.pool = pool;
    this.selector = selector;
    this.outcomes = outcomes;
    this.pools = pools;
    shares = new Shares(SOURCES, pools, seed, now);
  }

  void shed(double share) {
    shedShare = share;
  }

  Admission admit(Work kind, boolean urgent, long key, double weight, long now) {
    Source source = shares.onOffered(key, kind);
    Backend trial = urgent ? null : selector.trial();
    if (trial != null) {
      return accept(trial, source, kind, false);
    }
    Backend first = selector.next();
    if (first == null) {
      return refuse(null, kind, urgent, Refusal.UNAVAILABLE);
    }
    Backend backend = withRoom(first, kind, now);
    return conclude(
        backend, source, kind, urgent, judge(backend, shares, source, kind, urgent, weight));
  }

  Admission admitSticky(
      Work kind, boolean urgent, long key, double weight, long affinity, long now) {
    Source source = shares.onOffered(key, kind);
    Backend backend = selector.sticky(affinity);
    if (backend == null) {
      return refuse(null, kind, urgent, Refusal.UNAVAILABLE);
    }
    Backend trial = urgent ? null : selector.stickyTrial(affinity, backend);
    if (trial != null) {
      return accept(trial, source, kind, false);
    }
    Shares own = backend.stickyShares;
    if (own == null) {
      own = new Shares(STICKY_SOURCES, pools, pool.random.nextLong(), now);
      backend.stickyShares = own;
    }
    pressure = backend.offer(kind, own.contested(kind), now);
    Source account = own.onOffered(key, kind);
    return conclude(
        backend, source, kind, urgent, judge(backend, own, account, kind, urgent, weight));
  }

  /** The first choice if it has room, else any that has, else the first choice all the same. */
  private Backend withRoom(Backend first, Work kind, long now) {
    boolean contested = shares.contested(kind);
    pressure = first.offer(kind, contested, now);
    for (Backend other; pressure > Pressure.NONE && (other = selector.takeOpen()) != null; ) {
      if (other == first) {
        continue;
      }
      if (other.offer(kind, contested, now) == Pressure.NONE) {
        first.gate.onTurnedAway();
        selector.onRoom(other);
        pressure = Pressure.NONE;
        return other;
      }
      other.gate.onTurnedAway();
    }
    return first;
  }

  /** Why the work should be refused, or null if it should not. */
  private @Nullable Refusal judge(
      Backend backend, Shares judges, Source account, Work kind, boolean urgent, double weight) {
    if (pool.settings.admission() == AdmissionPolicy.OFF) {
      return null;
    }
    Refusal reason = backend.gate.reason();
    if (backend.health() != Health.UP && pressure < Pressure.CLOSED) {
      pressure = Pressure.FULL;
      reason = Refusal.UNAVAILABLE;
    }
    boolean stuck =
        !backend.gate.isBlockedByCalls()
            && (reason == Refusal.OVERLOAD || reason == Refusal.UNAVAILABLE);
    if (pressure > Pressure.NONE && stuck && backend.controller.trials.takeRequest()) {
      return null;
    }
    shedding.incur(shedShare);
    double saturation = shedShare == 1 ? Pressure.FULL : shedding.pressure();
    if (saturation > pressure) {
      pressure = saturation;
      reason = Refusal.SATURATED;
    }
    if (judges.grant(account, kind, weight, urgent, pool.settings.urgentShare(), pressure)) {
      return null;
    }
    shedding.pay();
    boolean outdone =
        reason == Refusal.OVERLOAD && pressure <= 1 && account.isKnown() && judges.contested(kind);
    return outdone ? Refusal.FAIR_SHARE : reason;
  }

  private Admission conclude(
      Backend backend, Source source, Work kind, boolean urgent, @Nullable Refusal reason) {
    if (reason == null) {
      return accept(backend, source, kind, urgent);
    }
    backend.gate.onTurnedAway();
    if (backend.gate.isBlockedByCalls()) {
      backend.outcomes.on(Event.CALL_BLOCKED);
    }
    if (pool.enforcing()) {
      backend.outcomes.onRefused(kind, urgent, reason);
      return refuse(backend, kind, urgent, reason);
    }
    backend.gate.onOverruled();
    backend.outcomes.onWouldRefuse(kind, reason);
    outcomes.onWouldRefuse(kind, reason);
    return count(backend, source, kind, urgent);
  }

  private Backend accept(Backend backend, Source source, Work kind, boolean urgent) {
    backend.gate.onAdmitted(kind);
    return count(backend, source, kind, urgent);
  }

  private Backend count(Backend backend, Source source, Work kind, boolean urgent) {
    source.onAdmitted();
    backend.outcomes.onAdmitted(kind, urgent);
    outcomes.onAdmitted(kind, urgent);
    return backend;
  }

  private Refusal refuse(@Nullable Backend backend, Work kind, boolean urgent, Refusal reason) {
    refusedFor = backend;
    outcomes.onRefused(kind, urgent, reason);
    return reason;
  }
}
