package org.sipweir.internal.engine;

import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Admission;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Backend;
import org.sipweir.control.Health;
import org.sipweir.control.Pool;
import org.sipweir.control.Refusal;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.backend.BackendTable;
import org.sipweir.internal.engine.call.Call;
import org.sipweir.internal.engine.call.CallTable;
import org.sipweir.internal.engine.call.DialogDirectory;
import org.sipweir.internal.engine.policy.Allowance;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.Urgency;
import org.sipweir.internal.engine.source.Seat;
import org.sipweir.internal.engine.source.SourceCheck;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;

/**
 * Decides whether a caller's request gets to a backend, and to which. A request is part of an
 * admitted call only if it carries sipweir's signature, or its call or one that it names is
 * remembered. Anything else is new work, whatever its To tag says.
 */
final class AdmissionCheck {
  /** New work stops here, which leaves the rest of the table for ending the calls that are up. */
  private static final double FULL_FOR_NEW_WORK = 0.8;

  private static final int STRAY_ACKS_PER_SECOND = 10;
  private static final int STRAY_ACK_BURST = 50;

  private static final long REFUSING_NANOS = 2_000_000_000L;

  private final Pool pool;
  private final CallTable calls;
  private final BackendTable backends;
  private final Keys keys;
  private final Network network;
  private final DoubleSupplier fullness;
  private final Supplier<Settings> settings;
  private final SourceCheck sources;
  private final Allowance strayAcks;
  private boolean draining;
  private long refusingUntilNanos;

  /**
   * The check of one event loop.
   *
   * @param fullness how near the transaction table is to its limit, from 0 to 1
   */
  AdmissionCheck(
      Pool pool,
      CallTable calls,
      BackendTable backends,
      Keys keys,
      Network network,
      DoubleSupplier fullness,
      Supplier<Settings> settings,
      SourceCheck sources,
      long nowNanos) {
    this.pool = pool;
    this.calls = calls;
    this.backends = backends;
    this.keys = keys;
    this.network = network;
    this.fullness = fullness;
    this.settings = settings;
    this.sources = sources;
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
    return !draining && (pool.anyAlive() || !enforces());
  }

  /** Whether there is no room for another transaction, even of an admitted call. */
  boolean isTableFull() {
    return fullness.getAsDouble() >= 1;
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
  Destination.@Nullable Inward pass(Arrival arrival, Call call, @Nullable Token token) {
    Destination.Inward inward = backendFor(arrival, call, token);
    if (inward == null || !inward.startsCall(arrival)) {
      return inward;
    }
    Seat seat = sources.seat(arrival, inward.fresh(), calls.namedBy(arrival.message()) != null);
    if (seat != null) {
      call.open(arrival.nanos()).take(seat);
    }
    return seat == null ? null : inward;
  }

  private Destination.@Nullable Inward backendFor(
      Arrival arrival, Call call, @Nullable Token token) {
    if (token != null) {
      call.open(arrival.nanos());
    }
    if (!arrival.hasToTag() && arrival.method() != Method.ACK) {
      BackendLink link = call.takeRetry() ? call.link() : null;
      return link != null && isInService(link)
          ? new Destination.Inward(link, false)
          : admitUnlessSequel(arrival, call);
    }
    Destination.Inward known = backendOf(call, token);
    if (known != null
        && (token != null || call.owns(keys.dialog(arrival.message())))
        && call.grantsPriority(arrival.method() == Method.BYE, arrival.nanos())) {
      return known;
    }
    // Anything else competes as new work does, but stays with its call's server if it has one.
    Destination.Inward admitted =
        arrival.method() == Method.ACK ? strayAck(arrival) : admit(arrival);
    return admitted == null || known == null ? admitted : known;
  }

  /** A transfer or pick-up names a dialog, which only that dialog's server knows. */
  private Destination.@Nullable Inward admitUnlessSequel(Arrival arrival, Call call) {
    DialogDirectory.Entry named = calls.namedBy(arrival.message());
    BackendLink link = named == null ? null : backends.at(Token.Side.of(named.backend()));
    if (named == null || (link != null && !isInService(link))) {
      return admit(arrival);
    }
    if (!named.grantsPriority() && admit(arrival) == null) {
      return null;
    }
    call.open(arrival.nanos()).follow(named);
    return new Destination.Inward(named.backend(), link, false);
  }

  /** Whether a request outside a dialog answers an open challenge, or names a dialog that is up. */
  boolean isSequel(SipMessage request) {
    return calls.of(keys.of(request.callId())).awaitsRetry() || calls.namedBy(request) != null;
  }

  private boolean isInService(BackendLink link) {
    return backends.contains(link) && link.backend().health() != Health.DOWN;
  }

  private Destination.@Nullable Inward backendOf(Call call, @Nullable Token token) {
    BackendLink link = token != null ? backends.at(token.backend()) : call.link();
    if (link != null) {
      return new Destination.Inward(link, false);
    }
    Flow former = token == null ? null : token.backend().flow(network);
    return former == null ? null : new Destination.Inward(former, null, false);
  }

  private Destination.@Nullable Inward admit(Arrival arrival) {
    Work kind = kindOf(arrival.method());
    Cause objection = objection(arrival);
    if (objection != null) {
      sources.onRefused(arrival, objection, null);
      return null;
    }
    Policy policy = settings.get().policy();
    boolean urgent = Urgency.isUrgent(arrival.message(), arrival.source(), policy);
    SourceCheck.Standing standing = sources.standingOf(arrival);
    long source = standing.key();
    double weight = standing.weight();
    Admission admission =
        switch (policy.affinity()) {
          case NONE -> pool.admit(kind, urgent, source, weight, arrival.nanos());
          case SOURCE -> pool.admitSticky(kind, urgent, source, weight, source, arrival.nanos());
          case USER ->
              pool.admitSticky(kind, urgent, source, weight, userOf(arrival), arrival.nanos());
        };
    if (admission instanceof Refusal refusal) {
      Backend full = pool.refusedFor();
      sources.onRefused(arrival, Cause.of(refusal), full == null ? null : full.name());
      refusingUntilNanos = arrival.nanos() + REFUSING_NANOS;
      return null;
    }
    sources.onAdmitted(arrival);
    return new Destination.Inward(backends.of((Backend) admission), true);
  }

  /** What stops new work before the control is asked, or null. */
  private @Nullable Cause objection(Arrival arrival) {
    if (arrival.hasToTag() && sources.isBanned(arrival)) {
      return Cause.BANNED; // the Dispatcher has dropped the rest
    }
    if (draining || fullness.getAsDouble() >= FULL_FOR_NEW_WORK) {
      return draining ? Cause.DRAINING : Cause.MAX_TRANSACTIONS;
    }
    return arrival.method() == Method.INVITE ? sources.objection(arrival) : null;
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
        strayAcks.take(STRAY_ACK_BURST, arrival.nanos()) || !enforces() ? backends.any() : null;
    return link == null ? null : new Destination.Inward(link, false);
  }

  private boolean enforces() {
    return settings.get().control().admission() == AdmissionPolicy.ON;
  }
}
