package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Admission;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Backend;
import org.sipweir.control.Health;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.routing.Urgency;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Decides whether a caller's request gets to a backend, and to which. A request is part of an
 * admitted call only if it carries sipweir's signature or the call is remembered. Anything else is
 * new work, whatever its To tag says.
 */
final class AdmissionCheck {
  /** New work stops here, which leaves the rest of the table for ending the calls that are up. */
  private static final double FULL_FOR_NEW_WORK = 0.8;

  private static final int STRAY_ACKS_PER_SECOND = 10;
  private static final int STRAY_ACK_BURST = 50;

  private static final long REFUSING_NANOS = 2_000_000_000L;

  private final Parts parts;
  private final Allowance strayAcks;
  private boolean draining;
  private long refusingUntilNanos;

  AdmissionCheck(Parts parts, long nowNanos) {
    this.parts = parts;
    strayAcks = new Allowance(STRAY_ACKS_PER_SECOND, nowNanos);
    refusingUntilNanos = nowNanos;
  }

  static Work kindOf(Method method) {
    return method == Method.INVITE
        ? Work.CALL
        : method == Method.REGISTER ? Work.REGISTER : Work.OTHER;
  }

  void drain(boolean on) {
    draining = on;
  }

  /** Whether new work is taken at all, load apart. */
  boolean isOpen() {
    return !draining && (parts.pool.anyAlive() || !enforces());
  }

  /** Whether new work was refused for load just now. */
  boolean isRefusing(long nowNanos) {
    return nowNanos - refusingUntilNanos < 0;
  }

  /**
   * The backend for a request, or null if it is refused.
   *
   * @param token the signed note of its dialog, if it has one
   */
  Destination.@Nullable Inward pass(Arrival arrival, @Nullable Token token) {
    Call call =
        token == null
            ? parts.calls.find(arrival.callKey())
            : parts.calls.open(arrival.callKey(), arrival.nanos());
    if (!arrival.hasToTag() && arrival.method() != Method.ACK) {
      BackendLink link = call == null || !call.takeRetry() ? null : call.link();
      return link != null && isInService(link)
          ? new Destination.Inward(link, false)
          : admit(arrival);
    }
    Destination.Inward known = backendOf(call, token);
    if (call != null
        && known != null
        && (token != null || call.owns(parts.keys.dialog(arrival.message())))
        && call.grantsPriority(arrival.method() == Method.BYE, arrival.nanos())) {
      return known;
    }
    // Anything else competes as new work does, but stays with its call's server if it has one.
    Destination.Inward admitted =
        arrival.method() == Method.ACK ? strayAck(arrival) : admit(arrival);
    return admitted == null || known == null ? admitted : known;
  }

  private boolean isInService(BackendLink link) {
    return parts.backends.contains(link) && link.backend().health() != Health.DOWN;
  }

  private Destination.@Nullable Inward backendOf(@Nullable Call call, @Nullable Token token) {
    BackendLink link =
        token != null ? parts.backends.at(token.backend()) : call != null ? call.link() : null;
    if (link != null) {
      return new Destination.Inward(link, false);
    }
    Flow former = token == null ? null : token.backend().flow(parts.network);
    return former == null ? null : new Destination.Inward(former, null, false);
  }

  private Destination.@Nullable Inward admit(Arrival arrival) {
    Work kind = kindOf(arrival.method());
    if (draining || parts.fullness() >= FULL_FOR_NEW_WORK) {
      parts.telemetry.count(draining ? Counter.REFUSED_DRAINING : Counter.LIMIT_TRANSACTIONS);
      if (kind != Work.OTHER) {
        parts.telemetry.count(
            kind == Work.CALL ? Counter.CALL_TURNED_AWAY : Counter.REGISTER_TURNED_AWAY);
      }
      return null;
    }
    Policy policy = parts.settings.policy();
    boolean urgent = Urgency.isUrgent(arrival, policy);
    long source = SourceKey.key(arrival.source());
    double weight = policy.weightOf(arrival.source());
    Admission admission =
        switch (policy.affinity()) {
          case NONE -> parts.pool.admit(kind, urgent, source, weight, arrival.nanos());
          case SOURCE ->
              parts.pool.admitSticky(kind, urgent, source, weight, source, arrival.nanos());
          case USER ->
              parts.pool.admitSticky(
                  kind, urgent, source, weight, userOf(arrival), arrival.nanos());
        };
    if (admission instanceof Backend backend) {
      return new Destination.Inward(parts.backends.of(backend), true);
    }
    refusingUntilNanos = arrival.nanos() + REFUSING_NANOS;
    return null;
  }

  /** The same for a phone's registration and its calls, on every instance and with any key. */
  private static long userOf(Arrival arrival) {
    Span uri =
        arrival
            .message()
            .value(arrival.method() == Method.REGISTER ? Header.TO : Header.FROM)
            .uri();
    return (uri.user().isEmpty() ? uri : uri.user()).toString().hashCode();
  }

  /** An ACK cannot be refused and never shows in the backlog, so unknown ones are metered. */
  private Destination.@Nullable Inward strayAck(Arrival arrival) {
    BackendLink link =
        strayAcks.take(STRAY_ACK_BURST, arrival.nanos()) || !enforces()
            ? parts.backends.any()
            : null;
    return link == null ? null : new Destination.Inward(link, false);
  }

  private boolean enforces() {
    return parts.settings.control().admission() == AdmissionPolicy.ON;
  }
}
