package org.sipweir.internal.engine;

import org.sipweir.control.Backend;
import org.sipweir.control.Media;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;

/** A backend's controller, with the way to the backend and the observer of its outcomes. */
final class BackendLink {
  private final Backend backend;
  private final Flow flow;
  private final BackendTelemetry telemetry;
  private final Runnable onAbsorbed;
  private final String host;
  private final String hostPort;

  /** How a URI with no port names the backend; the same as the other unless that is right. */
  private final String bareHost;

  BackendLink(Backend backend, Flow flow, BackendTelemetry telemetry) {
    this.backend = backend;
    this.flow = flow;
    this.telemetry = telemetry;
    onAbsorbed = telemetry::repeatAbsorbed;
    Endpoint address = Endpoint.of(flow.transport(), flow.remote());
    host = address.host();
    hostPort = address.hostPort();
    bareHost =
        address.port() == flow.transport().defaultPort()
            ? new Endpoint(flow.transport(), host, Endpoint.NO_PORT).hostPort()
            : hostPort;
  }

  Backend backend() {
    return backend;
  }

  Flow flow() {
    return flow;
  }

  BackendTelemetry telemetry() {
    return telemetry;
  }

  Runnable onAbsorbed() {
    return onAbsorbed;
  }

  /** The backend as a URI names it. */
  String hostPort() {
    return hostPort;
  }

  /** Whether a message's Contact is the backend itself, and not a party behind it. */
  boolean isEndOf(SipMessage fromBackend) {
    Span contact = fromBackend.value(Header.CONTACT).uri().hostPort();
    return contact.is(hostPort) || contact.is(bareHost);
  }

  /** Whether the backend carries the audio of the session that a message of its describes. */
  Media mediaOf(SipMessage fromBackend) {
    Span address = fromBackend.mediaAddress();
    if (address.isEmpty()) {
      return Media.NONE;
    }
    if (isEndOf(fromBackend)) {
      return address.is(host) ? Media.SERVER : Media.ELSEWHERE;
    }
    // A proxy record-routes. A server behind NAT does not, and gives its public address for both.
    Span route = fromBackend.value(Header.RECORD_ROUTE).before(',').uri().hostPort();
    if (!route.isEmpty() && !route.is(flow.listener().sentBy())) {
      return Media.NONE;
    }
    Span contact = fromBackend.value(Header.CONTACT).uri().hostPort();
    return contact.before(':').sameBytes(address) ? Media.SERVER : Media.ELSEWHERE;
  }
}
