package org.sipweir.internal.engine;

import org.sipweir.control.Backend;
import org.sipweir.control.Media;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.message.Header;
import org.sipweir.internal.message.Message;
import org.sipweir.internal.message.Span;
import org.sipweir.internal.observe.BackendObserver;
import org.sipweir.internal.settings.Endpoint;

/** A backend's controller, with the way to the backend and the observer of its outcomes. */
final class Link {
  private final Backend backend;
  private final Flow flow;
  private final BackendObserver observer;
  private final Runnable onAbsorbed;
  private final String host;
  private final String hostPort;

  /** How a URI with no port names the backend; the same as the other unless that is right. */
  private final String bareHost;

  Link(Backend backend, Flow flow, BackendObserver observer) {
    this.backend = backend;
    this.flow = flow;
    this.observer = observer;
    onAbsorbed = observer::repeatAbsorbed;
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

  BackendObserver observer() {
    return observer;
  }

  Runnable onAbsorbed() {
    return onAbsorbed;
  }

  /** The backend as a URI names it. */
  String hostPort() {
    return hostPort;
  }

  /** Whether a message's Contact is the backend itself, and not a party behind it. */
  boolean isEndOf(Message fromBackend) {
    Span contact = fromBackend.value(Header.CONTACT).uri().hostPort();
    return contact.is(hostPort) || contact.is(bareHost);
  }

  /** Whether the backend carries the audio of the session that a message of its describes. */
  Media mediaOf(Message fromBackend) {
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
