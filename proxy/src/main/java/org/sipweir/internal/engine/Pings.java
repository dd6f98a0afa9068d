package org.sipweir.internal.engine;

import org.sipweir.internal.message.Header;
import org.sipweir.internal.message.Message;
import org.sipweir.internal.message.Method;
import org.sipweir.internal.routing.Arrival;
import org.sipweir.internal.routing.RouteSet;

/**
 * Answers keep-alive OPTIONS. One has no user part and names sipweir. In overload either mark is
 * enough, since a keep-alive that is refused or dropped takes a whole trunk out of service.
 */
final class Pings {
  private final Parts parts;
  private final Gate gate;

  Pings(Parts parts, Gate gate) {
    this.parts = parts;
    this.gate = gate;
  }

  /** Answers a keep-alive and returns true. If {@code lenient}, one of the two marks will do. */
  boolean answer(Arrival arrival, boolean lenient) {
    if (arrival.method() != Method.OPTIONS || arrival.hasToTag()) {
      return false;
    }
    Message request = arrival.message();
    boolean noUser = request.requestUri().user().isEmpty();
    boolean ping = lenient ? noUser || namesSipweir(request) : noUser && namesSipweir(request);
    if (ping) {
      Status status = gate.isOpen() ? Status.OK : Status.UNAVAILABLE;
      parts.responder.send(arrival, status.code, status.reason);
    }
    return ping;
  }

  private boolean namesSipweir(Message request) {
    return parts.self.isNamedBy(request.requestUri())
        && (!request.has(Header.ROUTE)
            || new RouteSet(request, parts.signer, parts.self).isEmpty());
  }
}
