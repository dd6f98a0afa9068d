package org.sipweir.internal.engine;

import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.ContactMasks;
import org.sipweir.internal.sip.routing.Self;
import org.sipweir.internal.sip.transport.Listener;

/**
 * Answers keep-alive OPTIONS. One has no user part and names sipweir. In overload either mark is
 * enough, since a keep-alive that is refused or dropped takes a whole trunk out of service.
 */
final class OptionsPings {
  private final Self self;
  private final AdmissionCheck admission;
  private final Responder responder;

  OptionsPings(Self self, AdmissionCheck admission, Responder responder) {
    this.self = self;
    this.admission = admission;
    this.responder = responder;
  }

  /** Answers a keep-alive before it is routed, and returns whether it was one. */
  boolean answerOnArrival(Arrival arrival, boolean fromCaller) {
    return answer(arrival, fromCaller, fromCaller && admission.isRefusing(arrival.nanos()));
  }

  /** The same for a request that would otherwise be turned away, for which one mark will do. */
  boolean answerInsteadOfRejecting(Arrival arrival, boolean fromCaller) {
    return answer(arrival, fromCaller, true);
  }

  private boolean answer(Arrival arrival, boolean fromCaller, boolean lenient) {
    if (arrival.method() != Method.OPTIONS || arrival.hasToTag()) {
      return false;
    }
    SipMessage request = arrival.message();
    boolean noUser = request.requestUri().user().isEmpty();
    boolean ping = lenient ? noUser || namesSipweir(request) : noUser && namesSipweir(request);
    if (ping && admission.isOpen()) {
      Listener listener = arrival.flow().listener();
      responder.sendAlive(arrival, fromCaller ? listener.outer() : listener.inner());
    } else if (ping) {
      responder.send(arrival, StatusCode.UNAVAILABLE);
    }
    return ping;
  }

  private boolean namesSipweir(SipMessage request) {
    return self.isNamedBy(request.requestUri())
        && !ContactMasks.covers(request.requestUri())
        && (!request.has(Header.ROUTE) || self.routesOf(request).isEmpty());
  }
}
