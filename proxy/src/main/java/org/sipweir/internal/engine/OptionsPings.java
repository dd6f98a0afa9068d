package org.sipweir.internal.engine;

import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.RouteSet;

/**
 * Answers keep-alive OPTIONS. One has no user part and names sipweir. In overload either mark is
 * enough, since a keep-alive that is refused or dropped takes a whole trunk out of service.
 */
final class OptionsPings {
  private final Parts parts;
  private final AdmissionCheck admission;

  OptionsPings(Parts parts, AdmissionCheck admission) {
    this.parts = parts;
    this.admission = admission;
  }

  /** Answers a keep-alive and returns true. If {@code lenient}, one of the two marks will do. */
  boolean answer(Arrival arrival, boolean lenient) {
    if (arrival.method() != Method.OPTIONS || arrival.hasToTag()) {
      return false;
    }
    SipMessage request = arrival.message();
    boolean noUser = request.requestUri().user().isEmpty();
    boolean ping = lenient ? noUser || namesSipweir(request) : noUser && namesSipweir(request);
    if (ping) {
      StatusCode status = admission.isOpen() ? StatusCode.OK : StatusCode.UNAVAILABLE;
      parts.responder.send(arrival, status.code, status.reason);
    }
    return ping;
  }

  private boolean namesSipweir(SipMessage request) {
    return parts.self.isNamedBy(request.requestUri())
        && (!request.has(Header.ROUTE)
            || new RouteSet(request, parts.signer, parts.self).isEmpty());
  }
}
