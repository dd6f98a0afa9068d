package org.sipweir.internal.engine;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Ticket;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.backend.BackendTable;
import org.sipweir.internal.engine.call.CallTracker;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.RouteSet;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.ServerTransaction;
import org.sipweir.internal.sip.transport.Flow;

/**
 * The response context of RFC 3261 section 16.7: one server transaction and the attempts made for
 * it. sipweir never forks, so one branch is current at a time. Of a branch that was given up, only
 * a 2xx to INVITE still counts, since somebody has picked up the phone.
 */
final class Relay implements ServerTransaction.User {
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

  private final ServerTransaction server;
  private final CallTracker call;
  private final Sender sender;
  private final Responder responder;
  private final BackendTable backends;
  private final Telemetry telemetry;
  private FeedbackOffer offer = FeedbackOffer.NONE;
  private @Nullable Pending pending;

  Relay(
      ServerTransaction server,
      CallTracker call,
      Sender sender,
      Responder responder,
      BackendTable backends,
      Telemetry telemetry) {
    this.server = server;
    this.call = call;
    this.sender = sender;
    this.responder = responder;
    this.backends = backends;
    this.telemetry = telemetry;
  }

  /** Proxies the server transaction's request. */
  void start(Arrival arrival, RouteSet routes, Destination destination) {
    var request = new Pending(arrival, routes, destination);
    pending = request;
    offer = FeedbackOffer.of(arrival);
    server.setUser(this);
    if (destination instanceof Destination.Inward inward) {
      sendInward(request, inward, arrival.nanos());
    } else if (destination instanceof Destination.Outward outward) {
      call.onOutward(arrival, backends.at(Token.Side.of(outward.backend())));
      sender.locate(routes, outward, (flows, nowNanos) -> onLocated(request, flows, nowNanos));
    }
    if (arrival.method() == Method.INVITE) {
      onTryingDue(arrival.nanos());
    }
  }

  private void sendInward(Pending request, Destination.Inward to, long nowNanos) {
    Arrival arrival = request.arrival;
    if (!request.routes.mayTake(to.flow().transport())) {
      telemetry.count(Counter.UNROUTABLE);
      answer(request, StatusCode.SIPS_NOT_ALLOWED, nowNanos);
      return;
    }
    Sender.Copy copy = sender.inward(arrival, request.routes, to.flow(), request.attempts++);
    if (!copy.fitsTransport()) {
      // Sending would fail, and one caller could so make the server look dead.
      telemetry.count(Counter.LIMIT_MESSAGE_SIZE);
      answer(request, StatusCode.TOO_LARGE, nowNanos);
      return;
    }
    BackendLink link = to.link();
    var branch = new Branch(this, link, copy);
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
    call.onInward(arrival, to.flow(), link, nowNanos);
    branch.begin(sender.transaction(copy, branch, nowNanos), ticket, nowNanos);
  }

  private void onLocated(Pending request, List<Flow> flows, long nowNanos) {
    request.untried = flows;
    if (pending != null && !sendOutward(request, nowNanos)) {
      telemetry.count(Counter.UNROUTABLE);
      answer(request, whyNoWay(request), nowNanos);
    }
  }

  private static StatusCode whyNoWay(Pending request) {
    Token token = tokenOf(request);
    if (token != null && !request.routes.mayTake(token.outside().transport())) {
      return StatusCode.SIPS_NOT_ALLOWED;
    }
    return hasLostFlow(request) ? StatusCode.FLOW_FAILED : StatusCode.NO_WAY;
  }

  /** Tries the next address, if there is one (RFC 3263 section 4.3). */
  private boolean sendOutward(Pending request, long nowNanos) {
    if (request.untried.isEmpty()
        || request.cancelled
        || !(request.destination instanceof Destination.Outward outward)) {
      return false;
    }
    Flow to = request.untried.get(0);
    request.untried = request.untried.subList(1, request.untried.size());
    Sender.Copy copy =
        sender.outward(request.arrival, request.routes, to, outward, request.attempts++);
    var branch = new Branch(this, null, copy);
    request.current = branch;
    branch.begin(sender.transaction(copy, branch, nowNanos), null, nowNanos);
    return true;
  }

  @Override
  public void onTryingDue(long nowNanos) {
    if (pending != null) {
      server.respond(100, responder.trying(pending.arrival, nowNanos), nowNanos);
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

  void onResponse(Branch branch, SipMessage response, long nowNanos) {
    int status = response.status();
    boolean accepted = response.method() == Method.INVITE && status / 100 == 2;
    Pending request = pending;
    if (!accepted
        && (request == null
            || !branch.equals(request.current)
            || isKeptHere(request, response, nowNanos))) {
      return;
    }
    if (status == StatusCode.TIMEOUT.code
        && request != null
        && response.method() != Method.INVITE) {
      fallSilent(request, nowNanos);
      return;
    }
    Arrival arrival = request == null ? null : request.arrival;
    byte[] bytes =
        responder.relayed(response, arrival, branch.stay(), offer, server.isStream(), nowNanos);
    if (bytes == null) {
      // Some servers build their 487 from the CANCEL, which has only sipweir's Via.
      telemetry.count(Counter.MALFORMED_DROPPED);
      if (request != null && status >= 200) {
        answer(
            request,
            status == StatusCode.TERMINATED.code ? StatusCode.TERMINATED : StatusCode.SERVER_ERROR,
            nowNanos);
      }
      return;
    }
    server.respond(status, bytes, nowNanos);
    call.onResponse(response, branch.link(), nowNanos);
    if (request != null) {
      recordOutcome(request, status, nowNanos);
      if (status >= 200) {
        BackendLink from = branch.link();
        if (from != null) {
          call.onAnswer(request.arrival, response, from, nowNanos);
        }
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

  void failOver(Branch branch, Backend other, long nowNanos) {
    Pending request = pending;
    if (request == null || !branch.equals(request.current)) {
      return;
    }
    if (request.cancelled) {
      answer(request, StatusCode.TERMINATED, nowNanos);
    } else {
      branch.retire(nowNanos);
      sendInward(request, new Destination.Inward(backends.of(other), true), nowNanos);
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
      fallSilent(request, nowNanos);
    } else {
      BackendLink link = branch.link();
      if (cause == StatusCode.UNAVAILABLE && link != null) {
        Arrival arrival = request.arrival;
        telemetry.refused(
            arrival.message(), arrival.source(), Cause.UNAVAILABLE, link.backend().name());
      }
      answer(
          request,
          cause == StatusCode.SERVER_ERROR && hasLostFlow(request) ? StatusCode.FLOW_FAILED : cause,
          nowNanos);
    }
  }

  /** A 408 to anything but INVITE is never sent, whoever timed out (RFC 4320 section 4.2). */
  private void fallSilent(Pending request, long nowNanos) {
    server.fallSilent(nowNanos);
    recordOutcome(request, StatusCode.TIMEOUT.code, nowNanos);
    finish(request, StatusCode.TIMEOUT.code, nowNanos);
  }

  private static @Nullable Token tokenOf(Pending request) {
    return request.destination instanceof Destination.Outward outward ? outward.token() : null;
  }

  private static boolean hasLostFlow(Pending request) {
    Token token = tokenOf(request);
    return token != null && token.outside().transport().isStream();
  }

  private void answer(Pending request, StatusCode status, long nowNanos) {
    if (request.current != null) {
      request.current.retire(nowNanos);
    }
    server.respond(
        status.code,
        responder.own(request.arrival, status.code, status.reason, nowNanos),
        nowNanos);
    recordOutcome(request, status.code, nowNanos);
    finish(request, status.code, nowNanos);
  }

  private void recordOutcome(Pending request, int status, long nowNanos) {
    boolean first = !request.answered;
    request.answered = true;
    BackendLink link = request.current == null ? null : request.current.link();
    if (link == null) {
      return;
    }
    BackendTelemetry outcomes = link.telemetry();
    long delayNanos = nowNanos - request.arrival.nanos();
    if (call.startsCall() && first) {
      outcomes.sessionRequestAnswered(status, delayNanos);
    }
    if (status < 200) {
      return;
    }
    if (call.startsCall()) {
      outcomes.sessionRequestEnded(status);
    } else if (request.arrival.method() == Method.REGISTER) {
      outcomes.registrationEnded(status, delayNanos);
    } else if (request.arrival.method() == Method.BYE) {
      outcomes.byeEnded(status, delayNanos);
    }
  }

  private void finish(Pending request, int status, long nowNanos) {
    call.onFinalStatus(
        request.arrival, status, request.destination instanceof Destination.Inward, nowNanos);
    release(nowNanos);
  }

  private void release(long nowNanos) {
    pending = null;
    call.onDone(nowNanos);
  }
}
