package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.SyntaxCheck;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.RouteSet;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.ServerTransaction;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Transport;

/**
 * Takes each request through its stages, cheapest first: a repeat is absorbed, then the gate may
 * refuse, and only what passes is parsed and given a transaction.
 */
final class Dispatcher {
  private final Parts parts;
  private final AdmissionCheck admission;
  private final Rejections rejections;
  private final SyntaxCheck checker = new SyntaxCheck();
  private final OptionsPings pings;

  Dispatcher(Parts parts, AdmissionCheck admission) {
    this.parts = parts;
    this.admission = admission;
    rejections = new Rejections(parts);
    pings = new OptionsPings(parts, admission);
  }

  void onRequest(SipMessage request, Flow flow, boolean certified, long nowNanos) {
    var arrival = new Arrival(request, flow, parts.keys, nowNanos);
    Flow backend = parts.backends.senderOf(flow, arrival.via(), certified);
    Defect defect = request.defect();
    if (backend == null && !parts.settings.policy().hears(arrival.source())) {
      parts.telemetry.count(Counter.DENIED);
    } else if (defect != null) {
      rejections.malformed(arrival, defect);
    } else if (!isAbsorbed(arrival) && !isTurnedBack(arrival, backend == null)) {
      route(arrival, backend);
    }
  }

  /** Deals with what belongs to a request that was seen before. */
  private boolean isAbsorbed(Arrival arrival) {
    ServerTransaction server = parts.transactions.server(arrival.serverKey());
    if (arrival.method() == Method.ACK) {
      return (server != null && server.absorbs(arrival.message(), arrival.nanos()))
          || rejections.absorbsAck(arrival);
    }
    if (server != null) {
      server.onRepeat();
      return true;
    }
    return arrival.method() == Method.CANCEL ? cancels(arrival) : rejections.refusesAgain(arrival);
  }

  /**
   * A CANCEL that matches is answered at once (RFC 3261 section 16.10). The INVITE's transaction
   * outlives any repeat of it, and cancelling twice does nothing, so it needs none of its own.
   */
  private boolean cancels(Arrival cancel) {
    ServerTransaction invite = parts.transactions.server(cancel.key());
    if (invite == null && !rejections.wasRefused(cancel)) {
      return false;
    }
    parts.responder.send(cancel, StatusCode.OK.code, StatusCode.OK.reason);
    if (invite != null) {
      invite.onCancel(cancel.nanos());
    }
    return true;
  }

  private boolean isTurnedBack(Arrival arrival, boolean fromCaller) {
    if (pings.answer(arrival, fromCaller && admission.isRefusing(arrival.nanos()))) {
      return true;
    }
    StatusCode objection = RequestValidation.objection(arrival.message());
    if (objection != null) {
      rejections.unroutable(arrival, objection);
    }
    return objection != null;
  }

  private void route(Arrival arrival, @Nullable Flow backend) {
    if (backend == null && !arrival.hasToTag()) {
      fromCaller(arrival, null, null); // its Route is not even read unless it is admitted
      return;
    }
    RouteSet routes = routesOf(arrival);
    Token token = routes.token();
    Token dialog = token == null || token.reach() == Token.Reach.REGISTRATION ? null : token;
    Token onward = routes.onward();
    if (dialog != null && onward != null && !onward.outside().is(arrival.flow())) {
      forward(arrival, routes, new Destination.Outward(arrival.flow(), onward));
    } else if (dialog != null && isFromBackendSide(arrival.flow(), dialog, backend != null)) {
      forward(
          arrival,
          routes,
          new Destination.Outward(backend == null ? arrival.flow() : backend, dialog));
    } else if (dialog == null && backend != null) {
      fromBackend(arrival, routes, backend);
    } else {
      fromCaller(arrival, routes, dialog);
    }
  }

  /** The token also knows a backend that has left the pool, or that sends from another port. */
  private static boolean isFromBackendSide(Flow flow, Token dialog, boolean knownBackend) {
    var source = flow.remote().getAddress();
    return !dialog.outside().is(flow)
        && (knownBackend
            || dialog.backend().is(flow)
            || (source.equals(dialog.backend().remote().getAddress())
                && !source.equals(dialog.outside().remote().getAddress())));
  }

  private void fromCaller(Arrival arrival, @Nullable RouteSet routes, @Nullable Token dialog) {
    Destination.Inward inward = admission.pass(arrival, dialog);
    if (inward == null) {
      if (!pings.answer(arrival, true)) {
        rejections.refuse(arrival);
      }
    } else if (inward.fresh()
        && inward.flow().transport() != Transport.TLS
        && arrival.message().requestUri().startsWith("sips:")) {
      rejections.unroutable(arrival, StatusCode.SIPS_NOT_ALLOWED);
    } else {
      forward(arrival, routes == null ? routesOf(arrival) : routes, inward);
    }
  }

  private void fromBackend(Arrival arrival, RouteSet routes, Flow backend) {
    Token token = routes.token();
    if (token == null && arrival.hasToTag()) {
      Call call = parts.calls.find(arrival.callKey());
      token = call == null ? null : call.wayTo(parts.keys.of(arrival.toTag()));
    }
    if (routes.isForged()) {
      parts.telemetry.count(Counter.BAD_TOKEN);
    }
    // Inside a dialog it is more likely a token from before a change of key, and the call must end.
    if (routes.isForged() && !arrival.hasToTag()) {
      rejections.unroutable(arrival, StatusCode.FORBIDDEN);
    } else if (token != null || !parts.nextHop.endsHere(routes)) {
      forward(arrival, routes, new Destination.Outward(backend, token));
    } else if (!pings.answer(arrival, true)) {
      rejections.unroutable(arrival, StatusCode.NOT_FOUND);
    }
  }

  private void forward(Arrival arrival, RouteSet routes, Destination destination) {
    Defect defect =
        routes.isWellFormed() ? checker.check(arrival.message(), arrival.via()) : Defect.ROUTE;
    if (defect != null) {
      rejections.malformed(arrival, defect);
    } else if (arrival.method() == Method.ACK) {
      forwardAck(arrival, routes, destination);
    } else if (parts.fullness() >= 1) {
      parts.telemetry.count(Counter.LIMIT_TRANSACTIONS);
      rejections.refuse(arrival);
    } else {
      Relay.start(parts, arrival, routes, destination);
    }
  }

  /** The ACK for a 2xx is no transaction; its sender repeats it for each repeat of the 2xx. */
  private void forwardAck(Arrival ack, RouteSet routes, Destination destination) {
    long branch = parts.keys.attempt(ack.key(), -1);
    if (destination instanceof Destination.Inward inward) {
      parts.network.send(
          inward.flow(),
          parts.forwarder.inward(ack, routes, inward.flow(), branch, parts.settings.policy()),
          null);
    } else if (destination instanceof Destination.Outward outward) {
      parts.nextHop.find(
          routes,
          outward.token(),
          flows -> {
            if (flows.isEmpty()) {
              parts.telemetry.count(Counter.UNROUTABLE);
            } else {
              parts.network.send(
                  flows.get(0),
                  parts.forwarder.outward(
                      ack,
                      routes,
                      flows.get(0),
                      branch,
                      outward.backend(),
                      parts.settings.policy()),
                  null);
            }
          });
    }
  }

  private RouteSet routesOf(Arrival arrival) {
    return new RouteSet(arrival.message(), parts.signer, parts.self);
  }
}
