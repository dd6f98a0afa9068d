package org.sipweir.internal.engine;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Ticket;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.backend.BackendTable;
import org.sipweir.internal.engine.call.CallTable;
import org.sipweir.internal.engine.call.CallTracker;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Forwarder.Forwarded;
import org.sipweir.internal.sip.routing.KeptRequest;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transaction.ServerTransaction;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Flow;

/**
 * The response context of RFC 3261 section 16.7: one server transaction and the attempts made for
 * it. sipweir never forks, so one branch is current at a time. Of a branch that was given up, only
 * a 2xx to INVITE still counts, since somebody has picked up the phone.
 */
final class Relay implements ServerTransaction.User {
  /** What all the relays of an event loop work with. */
  record Parts(
      Sender sender,
      Responder responder,
      LateAnswers lateAnswers,
      QuietRelays quiet,
      BackendTable backends,
      Telemetry telemetry) {}

  private final Parts parts;
  private final ServerTransaction server;
  private final CallTracker call;
  private final KeptRequest request;
  private final Destination destination;
  private final Method method;
  private final FeedbackOffer offer;
  private List<Flow> untried = List.of();
  private @Nullable Branch current;
  private int attempts;
  private boolean cancelled;
  private boolean answered;

  /** Until the final response. */
  private boolean pending = true;

  Relay(
      Parts parts,
      ServerTransaction server,
      CallTracker call,
      KeptRequest request,
      Destination destination) {
    this.parts = parts;
    this.server = server;
    this.call = call;
    this.request = request;
    this.destination = destination;
    method = request.get().method();
    offer = parts.responder.offerOf(request.get());
  }

  /** Reads back what {@link #putAway} wrote, and enters its transactions again. */
  Relay(Parts parts, TransactionTable transactions, CallTable calls, Memo memo) {
    this.parts = parts;
    method = Method.INVITE;
    attempts = 1;
    server = new ServerTransaction(transactions, memo);
    request = parts.sender.keptAgain(memo);
    call = new CallTracker(calls, memo, request.source());
    offer = FeedbackOffer.read(memo);
    answered = memo.flag();
    untried = ((List<?>) memo.reference(List.class)).stream().map(Flow.class::cast).toList();
    destination = Destination.read(memo);
    current = new Branch(this, transactions, memo);
  }

  /** Goes on with a request that was read back. */
  void resume(long nowNanos) {
    server.setUser(this);
    server.awaitQuiet(nowNanos + QuietRelays.QUIET_NANOS);
  }

  /** Proxies the server transaction's request. */
  void start() {
    server.setUser(this);
    if (destination instanceof Destination.Inward inward) {
      sendInward(inward, request.nanos());
    } else if (destination instanceof Destination.Outward outward) {
      call.onOutward(request.get(), parts.backends.at(Token.Side.of(outward.backend())));
      parts.sender.locate(request.routes(), outward, this::onLocated);
    }
    if (method == Method.INVITE) {
      onTryingDue(request.nanos());
    }
  }

  private void sendInward(Destination.Inward to, long nowNanos) {
    if (!request.routes().mayTake(to.flow().transport())) {
      parts.telemetry.count(Counter.UNROUTABLE);
      answer(StatusCode.SIPS_NOT_ALLOWED, nowNanos);
      return;
    }
    Forwarded copy = parts.sender.inward(request.get(), request.routes(), to.flow(), attempts++);
    if (!copy.fitsTransport()) {
      // Sending would fail, and one caller could so make the server look dead.
      parts.telemetry.count(Counter.LIMIT_MESSAGE_SIZE);
      answer(StatusCode.TOO_LARGE, nowNanos);
      return;
    }
    BackendLink link = to.link();
    var branch = new Branch(this, link, copy, parts.sender, nowNanos);
    current = branch;
    Ticket ticket = null;
    if (link != null) {
      Work kind = AdmissionCheck.kindOf(method);

      ticket =
          to.fresh()
              ? link.backend().begin(kind, branch, nowNanos)
              : link.backend().follow(kind, branch, !server.isStream(), nowNanos);
      if (ticket.verdict() == Ticket.Verdict.DROP) {
        branch.retire(nowNanos);
        server.terminate();
        release(nowNanos);
        return;
      }
    }
    call.onInward(request.get(), copy.forAnswers(), link, nowNanos);
    branch.begin(ticket, nowNanos);
  }

  private void onLocated(List<Flow> flows, long nowNanos) {
    untried = flows;
    if (pending && !sendOutward(nowNanos)) {
      parts.telemetry.count(Counter.UNROUTABLE);
      answer(whyNoWay(), nowNanos);
    }
  }

  private StatusCode whyNoWay() {
    Token token = outsideToken();
    if (token != null && !request.routes().mayTake(token.outside().transport())) {
      return StatusCode.SIPS_NOT_ALLOWED;
    }
    return hasLostFlow() ? StatusCode.FLOW_FAILED : StatusCode.NO_WAY;
  }

  /** Tries the next address, if there is one (RFC 3263 section 4.3). */
  private boolean sendOutward(long nowNanos) {
    if (untried.isEmpty() || cancelled || !(destination instanceof Destination.Outward outward)) {
      return false;
    }
    Flow to = untried.get(0);
    untried = untried.subList(1, untried.size());
    Forwarded copy = parts.sender.outward(request.get(), request.routes(), to, outward, attempts++);
    current = new Branch(this, null, copy, parts.sender, nowNanos);
    current.begin(null, nowNanos);
    return true;
  }

  @Override
  public void onTryingDue(long nowNanos) {
    if (pending) {
      server.respond(100, parts.responder.trying(request.get(), nowNanos), nowNanos);
    }
  }

  /** A branch that was given up still knows this object, so only a first attempt is put away. */
  @Override
  public void onQuiet(long nowNanos) {
    Branch branch = current;
    if (attempts == 1 && branch != null && branch.client().onlyWaits()) {
      parts.quiet.putAway(server, branch.client(), memo -> putAway(branch, memo), nowNanos);
    }
  }

  private void putAway(Branch branch, Memo memo) {
    server.putAway(memo);
    request.putAway(memo);
    call.putAway(memo);
    offer.writeTo(memo);
    memo.put(answered).refer(untried.isEmpty() ? List.of() : untried);
    destination.writeTo(memo);
    branch.putAway(memo);
  }

  @Override
  public void onCancel(long nowNanos) {
    if (!pending) {
      return;
    }
    cancelled = true;
    if (current == null || current.isHeld()) {
      answer(StatusCode.TERMINATED, nowNanos); // nobody else has seen the INVITE
    } else {
      current.cancel(nowNanos);
    }
  }

  void onResponse(Branch branch, SipMessage response, long nowNanos) {
    int status = response.status();
    if (status < 200) {
      server.awaitQuiet(nowNanos + QuietRelays.QUIET_NANOS);
    }
    if (method == Method.INVITE && status / 100 == 2) {
      passOn(branch, response, nowNanos);
      parts.lateAnswers.await(branch, server.path(), call.acceptance(), offer, nowNanos);
    } else if (!pending || !branch.equals(current) || isKeptHere(status, nowNanos)) {
      return;
    } else if (status == StatusCode.TIMEOUT.code && method != Method.INVITE) {
      fallSilent(nowNanos);
    } else {
      passOn(branch, response, nowNanos);
    }
  }

  private boolean isKeptHere(int status, long nowNanos) {
    if (status < 200) {
      return status == 100 || method != Method.INVITE; // RFC 4320
    }
    return status == StatusCode.UNAVAILABLE.code && sendOutward(nowNanos);
  }

  private void passOn(Branch branch, SipMessage response, long nowNanos) {
    int status = response.status();
    Span onward =
        parts.responder.relayed(
            response, pending ? request : null, branch.stay(), offer, server.isStream(), nowNanos);
    if (onward == null) {
      // Some servers build their 487 from the CANCEL, which has only sipweir's Via.
      parts.telemetry.count(Counter.MALFORMED_DROPPED);
      if (pending && status >= 200) {
        boolean terminated = status == StatusCode.TERMINATED.code;
        answer(terminated ? StatusCode.TERMINATED : StatusCode.SERVER_ERROR, nowNanos);
      }
      return;
    }
    server.respond(status, onward, nowNanos);
    BackendLink from = branch.link();
    call.onResponse(response, from, nowNanos);
    if (!pending) {
      return;
    }
    recordOutcome(status, nowNanos);
    if (status >= 200) {
      if (from != null) {
        call.onAnswer(request, response, from, nowNanos);
      }
      if (current != null && !branch.equals(current)) {
        current.retire(nowNanos);
      }
      finish(status, nowNanos);
    }
  }

  void failOver(Branch branch, Backend other, long nowNanos) {
    if (!pending || !branch.equals(current)) {
      return;
    }
    if (cancelled) {
      answer(StatusCode.TERMINATED, nowNanos);
    } else {
      branch.retire(nowNanos);
      sendInward(new Destination.Inward(parts.backends.of(other), true), nowNanos);
    }
  }

  /** The branch will bring no response. */
  void onFailure(Branch branch, StatusCode cause, long nowNanos) {
    if (!pending || !branch.equals(current) || (!answered && sendOutward(nowNanos))) {
      return;
    }
    if (cause == StatusCode.TIMEOUT && method != Method.INVITE) {
      fallSilent(nowNanos);
      return;
    }
    BackendLink link = branch.link();
    if (cause == StatusCode.UNAVAILABLE && link != null) {
      Arrival arrival = request.get();
      parts.telemetry.refused(
          arrival.message(), arrival.source(), Cause.UNAVAILABLE, link.backend().name());
    }
    answer(
        cause == StatusCode.SERVER_ERROR && hasLostFlow() ? StatusCode.FLOW_FAILED : cause,
        nowNanos);
  }

  /** A 408 to anything but INVITE is never sent, whoever timed out (RFC 4320 section 4.2). */
  private void fallSilent(long nowNanos) {
    server.fallSilent(nowNanos);
    recordOutcome(StatusCode.TIMEOUT.code, nowNanos);
    finish(StatusCode.TIMEOUT.code, nowNanos);
  }

  private @Nullable Token outsideToken() {
    return destination instanceof Destination.Outward outward ? outward.token() : null;
  }

  private boolean hasLostFlow() {
    Token token = outsideToken();
    return token != null && token.outside().transport().isStream();
  }

  private void answer(StatusCode status, long nowNanos) {
    if (current != null) {
      current.retire(nowNanos);
    }
    Span response = parts.responder.own(request.get(), status.code, status.reason, nowNanos);
    server.respond(status.code, response, nowNanos);
    recordOutcome(status.code, nowNanos);
    finish(status.code, nowNanos);
  }

  private void recordOutcome(int status, long nowNanos) {
    boolean first = !answered;
    answered = true;
    BackendLink link = current == null ? null : current.link();
    if (link == null) {
      return;
    }
    BackendTelemetry outcomes = link.telemetry();
    long delayNanos = nowNanos - request.nanos();
    if (call.startsCall() && first) {
      outcomes.sessionRequestAnswered(status, delayNanos);
    }
    if (status < 200) {
      return;
    }
    if (call.startsCall()) {
      outcomes.sessionRequestEnded(status);
    } else if (method == Method.REGISTER) {
      outcomes.registrationEnded(status, delayNanos);
    } else if (method == Method.BYE) {
      outcomes.byeEnded(status, delayNanos);
    }
  }

  private void finish(int status, long nowNanos) {
    call.onFinalStatus(status, destination instanceof Destination.Inward, nowNanos);
    release(nowNanos);
  }

  private void release(long nowNanos) {
    pending = false;
    request.release();
    call.onDone(nowNanos);
  }
}
