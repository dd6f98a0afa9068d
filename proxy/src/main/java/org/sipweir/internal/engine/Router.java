package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.call.Call;
import org.sipweir.internal.engine.call.CallTable;
import org.sipweir.internal.engine.call.CallTracker;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.message.SyntaxCheck;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.KeptRequest;
import org.sipweir.internal.sip.routing.RouteSet;
import org.sipweir.internal.sip.routing.Self;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.ServerTransaction;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Decides which way a new request goes. One from a backend goes outward. One from a caller goes
 * inward if it is admitted, and only what passes is parsed and given a {@link Relay}.
 */
final class Router {
  private final SyntaxCheck syntax;
  private final Self self;
  private final Keys keys;
  private final TransactionTable transactions;
  private final CallTable calls;

  private final AdmissionCheck admission;
  private final OptionsPings pings;
  private final Rejections rejections;
  private final Sender sender;
  private final Relay.Parts parts;
  private final Telemetry telemetry;

  Router(
      Self self,
      SyntaxCheck syntax,
      Keys keys,
      TransactionTable transactions,
      CallTable calls,
      AdmissionCheck admission,
      OptionsPings pings,
      Rejections rejections,
      Relay.Parts parts) {
    this.self = self;
    this.syntax = syntax;
    this.keys = keys;
    this.transactions = transactions;
    this.calls = calls;

    this.admission = admission;
    this.pings = pings;
    this.rejections = rejections;
    this.parts = parts;
    sender = parts.sender();
    telemetry = parts.telemetry();
  }

  /**
   * Forwards a request or turns it away.
   *
   * @param backend the flow to the backend that sent it, or null if a caller did
   */
  void route(Arrival arrival, @Nullable Flow backend) {
    Call call = calls.of(arrival.callKey());
    if (backend == null && !arrival.hasToTag()) {
      fromCaller(arrival, call, null, null); // its Route is not even read unless it is admitted
      return;
    }

    RouteSet routes = self.routesOf(arrival.message(), call.callerToken());
    Token dialog = routes.dialog();
    Token onward = routes.onward();
    if (dialog != null && onward != null && !onward.outside().is(arrival.flow())) {
      forward(
          arrival,
          call,
          routes,
          new Destination.Outward(arrival.flow(), wayOut(call, routes, onward)));
    } else if (dialog != null && isFromBackendSide(arrival.flow(), dialog, backend != null)) {
      Flow from = backend == null ? arrival.flow() : backend;
      forward(arrival, call, routes, new Destination.Outward(from, wayOut(call, routes, dialog)));
    } else if (dialog == null && backend != null) {
      fromBackend(arrival, call, routes, backend);
    } else {
      fromCaller(arrival, call, routes, dialog);
    }
  }

  /** Where a dialog's outside party is now. After a restart only its Contact can tell. */
  private static Token wayOut(Call call, RouteSet routes, Token dialog) {
    Token remembered = call.wayOf(dialog);
    return remembered == null ? routes.latest(dialog) : remembered;
  }

  /** The token also knows a backend that has left the pool, or that sends from another port. */
  private static boolean isFromBackendSide(Flow flow, Token dialog, boolean knownBackend) {
    var source = flow.remote().getAddress();
    return !dialog.outside().is(flow)
        && !flow.transport().isWebSocket()
        && (knownBackend
            || dialog.backend().is(flow)
            || (source.equals(dialog.backend().remote().getAddress())
                && !source.equals(dialog.outside().remote().getAddress())));
  }

  private void fromCaller(
      Arrival arrival, Call call, @Nullable RouteSet routes, @Nullable Token dialog) {
    Destination.Inward inward = admission.pass(arrival, call, dialog);
    if (inward == null) {
      if (!pings.answerInsteadOfRejecting(arrival, true)) {
        rejections.refuse(arrival);
      }
      return;
    }
    RouteSet onward = routes == null ? self.routesOf(arrival.message()) : routes;
    if (onward.mayTake(inward.flow().transport())) {
      forward(arrival, call, onward, inward);
    } else {
      rejections.unroutable(arrival, StatusCode.SIPS_NOT_ALLOWED);
    }
  }

  private void fromBackend(Arrival arrival, Call call, RouteSet routes, Flow backend) {
    Token token = routes.token();
    if (token == null && arrival.hasToTag() && call.isCaller(keys.of(arrival.toTag()))) {
      token = self.ownToken(call.callerToken());
    }
    if (token != null
        || routes.isForged()
        || routes.hasForgedContact()
        || !self.isNextHopOf(routes)) {
      forward(arrival, call, routes, new Destination.Outward(backend, token));
    } else if (!pings.answerInsteadOfRejecting(arrival, false)) {
      rejections.unroutable(arrival, StatusCode.NOT_FOUND);
    }
  }

  private void forward(Arrival arrival, Call call, RouteSet routes, Destination destination) {
    boolean forged =
        routes.hasForgedContact()
            || (routes.isForged() && destination instanceof Destination.Outward);
    if (forged) {
      telemetry.count(Counter.BAD_TOKEN);
    }
    Defect defect =
        routes.isWellFormed() ? syntax.check(arrival.message(), routes.requestUri()) : Defect.ROUTE;
    // Inside a dialog it is more likely a token from before a change of key, and the call must end.
    if (forged && !arrival.hasToTag()) {
      rejections.unroutable(arrival, StatusCode.FORBIDDEN);
    } else if (defect != null) {
      rejections.malformed(arrival, defect);
    } else if (arrival.method() == Method.ACK) {
      sender.sendAck(arrival, routes, destination);
    } else if (admission.isTableFull()) {
      telemetry.count(Counter.LIMIT_TRANSACTIONS);
      telemetry.refused(arrival.message(), arrival.source(), Cause.MAX_TRANSACTIONS, null);
      rejections.refuse(arrival);
    } else {
      relay(arrival, call, routes, destination);
    }
  }

  private void relay(Arrival arrival, Call call, RouteSet routes, Destination destination) {
    Destination.Inward inward = destination instanceof Destination.Inward to ? to : null;
    BackendLink link = inward == null ? null : inward.link();
    boolean startsCall =
        inward == null
            ? arrival.method() == Method.INVITE && !arrival.hasToTag()
            : inward.startsCall(arrival);
    var server =
        new ServerTransaction(
            transactions,
            arrival.serverKey(),
            arrival.message(),
            arrival.returnPath(),
            link == null ? () -> {} : link.onAbsorbed(),
            arrival.nanos());
    CallTracker tracker = call.track(arrival, startsCall);
    Token dialog = routes.dialog();
    boolean fromOutside = inward != null || routes.onward() != null;
    if (fromOutside && dialog != null && arrival.hasToTag() && arrival.method().setsTarget()) {
      tracker.onTargetRefresh(arrival, dialog);
    }
    KeptRequest request = sender.keep(arrival, routes);
    try {
      new Relay(parts, server, tracker, request, destination).start();
    } finally {
      request.outlastEvent();
    }
  }
}
