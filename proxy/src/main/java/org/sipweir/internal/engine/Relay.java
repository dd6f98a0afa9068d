package org.sipweir.internal.engine;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Ticket;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.routing.RouteSet;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.ServerTransaction;
import org.sipweir.internal.sip.transport.Flow;

/**
 * The response context of RFC 3261 section 16.7: one server transaction and the attempts made for
 * it. sipweir never forks, so one branch is current at a time. Of a branch that was given up, only
 * a 2xx to INVITE still counts, since somebody has picked up the phone.
 */
final class Relay implements ServerTransaction.User {

  private static final int LARGEST_DATAGRAM = 65_507;

  /** What is needed only until the final response. An answered INVITE stays 64*T1 without it. */
  private static final class Pending {
    final Arrival arrival;
    final RouteSet routes;
    final Destination destination;
    List<Flow> untried = List.of();
    @Nullable Branch current;
    int attempts;
    boolean cancelled;
    boolean answered;

    Pending(Arrival arrival, RouteSet routes, Destination destination) {
      this.arrival = arrival;
      this.routes = routes;
      this.destination = destination;
    }
  }

  private final Parts parts;
  private final ServerTransaction server;
  private final FeedbackOffer offer;
  private final boolean startsCall;
  private @Nullable Pending pending;
  private @Nullable Call call;
  private long lastDialog;

  private Relay(Parts parts, Pending pending) {
    Arrival arrival = pending.arrival;
    BackendLink link = pending.destination instanceof Destination.Inward inward ? inward.link() : null;
    this.parts = parts;
    this.pending = pending;
    offer = FeedbackOffer.of(arrival);
    boolean fresh = pending.destination instanceof Destination.Inward inward && inward.fresh();
    startsCall = arrival.method() == Method.INVITE && (fresh || !arrival.hasToTag());
    server =
        new ServerTransaction(
            parts.transactions,
            arrival.serverKey(),
            arrival.message(),
            arrival.returnPath(),
            link == null ? () -> {} : link.onAbsorbed(),
            arrival.nanos());
  }

  /** Proxies a request statefully. */
  static void start(Parts parts, Arrival arrival, RouteSet routes, Destination destination) {
    var pending = new Pending(arrival, routes, destination);
    new Relay(parts, pending).start(pending, arrival.nanos());
  }

  private void start(Pending request, long nowNanos) {
    server.setUser(this);
    Call opened = parts.calls.open(request.arrival.callKey(), nowNanos);
    call = opened;
    opened.onRequest(startsCall);
    if (request.destination instanceof Destination.Inward inward) {
      sendInward(request, inward, nowNanos);
    } else if (request.destination instanceof Destination.Outward outward) {
      opened.assign(parts.backends.at(Token.Side.of(outward.backend())));
      if (startsCall) {
        opened.count(nowNanos);
        describe(request.arrival.message(), false);
      }
      parts.nextHop.find(request.routes, outward.token(), flows -> onLocated(request, flows));
    }
    if (request.arrival.method() == Method.INVITE) {
      onTryingDue(nowNanos);
    }
  }

  private void sendInward(Pending request, Destination.Inward to, long nowNanos) {
    Arrival arrival = request.arrival;
    long key = parts.keys.attempt(arrival.key(), request.attempts++);
    byte[] bytes =
        parts.forwarder.inward(arrival, request.routes, to.flow(), key, parts.settings.policy());
    if (!to.flow().isStream() && bytes.length > LARGEST_DATAGRAM) {
      // Sending would fail, and one caller could so make the server look dead.
      parts.telemetry.count(Counter.LIMIT_MESSAGE_SIZE);
      answer(request, StatusCode.TOO_LARGE, nowNanos);
      return;
    }
    BackendLink link = to.link();
    var branch = new Branch(parts, this, link);
    request.current = branch;
    Ticket ticket = null;
    if (link != null) {
      Work kind = AdmissionCheck.kindOf(arrival.method());
      ticket =
          to.fresh()
              ? link.backend().begin(kind, branch, nowNanos)
              : link.backend().follow(kind, branch, !server.isStream(), nowNanos);
      if (ticket.verdict() == Ticket.Verdict.DROP) {
        server.terminate();
        release(nowNanos);
        return;
      }
    }
    if (call != null) {
      call.assign(link);
      if (startsCall) {
        call.count(nowNanos);
        call.setCaller(
            parts.keys.of(arrival.message().tag(Header.FROM)),
            Forwarder.callerToken(arrival, to.flow()));
      }
    }

    branch.begin(
        new ClientTransaction(
            parts.transactions, key, arrival.method(), bytes, to.flow(), branch, nowNanos),
        ticket,
        nowNanos);
  }

  private void onLocated(Pending request, List<Flow> flows) {
    request.untried = flows;
    if (pending != null && !sendOutward(request, parts.nowNanos)) {
      parts.telemetry.count(Counter.UNROUTABLE);
      answer(request, hasLostFlow(request) ? StatusCode.FLOW_FAILED : StatusCode.NO_WAY, parts.nowNanos);
    }
  }

  /** Tries the next address, if there is one (RFC 3263 section 4.3). */
  private boolean sendOutward(Pending request, long nowNanos) {
    if (request.untried.isEmpty()
        || request.cancelled
        || !(request.destination instanceof Destination.Outward outward)) {
      return false;
    }
    Arrival arrival = request.arrival;
    Flow to = request.untried.get(0);
    request.untried = request.untried.subList(1, request.untried.size());
    var branch = new Branch(parts, this, null);
    request.current = branch;
    long key = parts.keys.attempt(arrival.key(), request.attempts++);
    byte[] bytes =
        parts.forwarder.outward(
            arrival, request.routes, to, key, outward.backend(), parts.settings.policy());
    branch.begin(
        new ClientTransaction(
            parts.transactions, key, arrival.method(), bytes, to, branch, nowNanos),
        null,
        nowNanos);
    return true;
  }

  @Override
  public void onTryingDue(long nowNanos) {
    if (pending != null) {
      server.respond(100, parts.responder.trying(pending.arrival, nowNanos), nowNanos);
    }
  }

  @Override
  public void onCancel(long nowNanos) {
    Pending request = pending;
    if (request == null) {
      return;
    }
    request.cancelled = true;
    if (request.current == null || request.current.isHeld()) {
      answer(request, StatusCode.TERMINATED, nowNanos); // nobody else has seen the INVITE
    } else {
      request.current.cancel(nowNanos);
    }
  }

  void onResponse(Branch branch, SipMessage response, Via ours, long nowNanos) {
    int status = response.status();
    boolean accepted = response.method() == Method.INVITE && status / 100 == 2;
    Pending request = pending;
    if (!accepted
        && (request == null
            || !branch.equals(request.current)
            || isKeptHere(request, response, nowNanos))) {
      return;
    }
    byte[] bytes = parts.responder.relayed(response, ours, offer, server.isStream(), nowNanos);
    if (bytes == null) {
      // Some servers build their 487 from the CANCEL, which has only sipweir's Via.
      parts.telemetry.count(Counter.MALFORMED_DROPPED);
      if (request != null && status >= 200) {
        answer(
            request,
            status == StatusCode.TERMINATED.code ? StatusCode.TERMINATED : StatusCode.SERVER_ERROR,
            nowNanos);
      }
      return;
    }
    server.respond(status, bytes, nowNanos);
    track(branch, response, accepted, nowNanos);
    if (request != null) {
      observe(request, status, nowNanos);
      if (status >= 200) {
        if (request.current != null && !branch.equals(request.current)) {
          request.current.retire(nowNanos);
        }
        finish(request, status, nowNanos);
      }
    }
  }

  private boolean isKeptHere(Pending request, SipMessage response, long nowNanos) {
    if (response.status() < 200) {
      return response.status() == 100 || response.method() != Method.INVITE; // RFC 4320
    }
    return response.status() == StatusCode.UNAVAILABLE.code && sendOutward(request, nowNanos);
  }

  /** Keeps the call's dialogs, and its place in the count, true to a response. */
  private void track(Branch branch, SipMessage response, boolean accepted, long nowNanos) {
    if (call == null) {
      return;
    }
    if (startsCall && branch.link() != null && response.status() < 300) {
      describe(response, accepted);
    }
    // A re-INVITE is the first that is heard of a call from before a restart.
    if (accepted && (startsCall || !call.wasAnswered())) {
      noteDialog(call, branch, response, nowNanos);
    }
    CountedCall counted = call.counted();
    if (counted != null && response.status() / 100 == 2) {
      counted.onAlive(nowNanos);
    }
  }

  private void describe(SipMessage fromBackend, boolean last) {
    CountedCall counted = call == null ? null : call.counted();
    if (counted != null) {
      counted.describe(fromBackend, last);
    }
  }

  private void noteDialog(Call answered, Branch branch, SipMessage response, long nowNanos) {
    long dialog = parts.keys.dialog(response);
    // A repeat of the 2xx must not bring back a dialog that has ended since.
    if (dialog != lastDialog) {
      lastDialog = dialog;
      answered.assign(branch.link());
      answered.addDialog(dialog);
      answered.count(nowNanos);
      answered.rest(nowNanos);
      CountedCall counted = answered.counted();
      if (counted != null) {
        counted.onAnswered(branch.link() == null ? null : response, nowNanos);
      }
    }
  }

  void failOver(Branch branch, BackendLink other, long nowNanos) {
    Pending request = pending;
    if (request == null || !branch.equals(request.current)) {
      return;
    }
    if (request.cancelled) {
      answer(request, StatusCode.TERMINATED, nowNanos);
    } else {
      branch.retire(nowNanos);
      sendInward(request, new Destination.Inward(other, true), nowNanos);
    }
  }

  /** The branch will bring no response. */
  void onFailure(Branch branch, StatusCode cause, long nowNanos) {
    Pending request = pending;
    if (request == null
        || !branch.equals(request.current)
        || (!request.answered && sendOutward(request, nowNanos))) {
      return;
    }
    if (cause == StatusCode.TIMEOUT && request.arrival.method() != Method.INVITE) {
      server.terminate(); // its sender has given up too, and a 408 would be noise (RFC 4320)
      observe(request, cause.code, nowNanos);
      finish(request, cause.code, nowNanos);
    } else {
      answer(
          request,
          cause == StatusCode.SERVER_ERROR && hasLostFlow(request) ? StatusCode.FLOW_FAILED : cause,
          nowNanos);
    }
  }

  private static boolean hasLostFlow(Pending request) {
    Token token =
        request.destination instanceof Destination.Outward outward ? outward.token() : null;
    return token != null && token.outside().transport().isStream();
  }

  private void answer(Pending request, StatusCode status, long nowNanos) {
    if (request.current != null) {
      request.current.retire(nowNanos);
    }
    server.respond(
        status.code,
        parts.responder.own(request.arrival, status.code, status.reason, nowNanos),
        nowNanos);
    observe(request, status.code, nowNanos);
    finish(request, status.code, nowNanos);
  }

  private void observe(Pending request, int status, long nowNanos) {
    boolean first = !request.answered;
    request.answered = true;
    BackendLink link = request.current == null ? null : request.current.link();
    if (link == null) {
      return;
    }
    BackendTelemetry telemetry = link.telemetry();
    long delayNanos = nowNanos - request.arrival.nanos();
    if (startsCall && first) {
      telemetry.sessionRequestAnswered(status, delayNanos);
    }
    if (status < 200) {
      return;
    }
    if (startsCall) {
      telemetry.sessionRequestEnded(status);
    } else if (request.arrival.method() == Method.REGISTER) {
      telemetry.registrationEnded(status, delayNanos);
    } else if (request.arrival.method() == Method.BYE) {
      telemetry.byeEnded(status, delayNanos);
    }
  }

  private void finish(Pending request, int status, long nowNanos) {
    Arrival arrival = request.arrival;
    boolean challenged = status == 401 || status == 407;
    if (call != null
        && challenged
        && !arrival.hasToTag()
        && request.destination instanceof Destination.Inward) {
      call.onChallenge();
    } else if (call != null && !challenged && arrival.method() == Method.BYE) {
      call.removeDialog(parts.keys.dialog(arrival.message()), nowNanos);
    }
    release(nowNanos);
  }

  private void release(long nowNanos) {
    pending = null;
    if (call != null) {
      call.onRequestDone(startsCall, nowNanos);
    }
  }
}
