package org.sipweir.internal.sip.routing;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Grammar;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;

/** Recognises sipweir's own addresses and tokens. */
public final class Self {
  private final Network network;
  private final Signer signer;

  public Self(Network network, Signer signer) {
    this.network = network;
    this.signer = signer;
  }

  /** A request's route, less the values that name sipweir. */
  public RouteSet routesOf(SipMessage request) {
    return new RouteSet(request, signer, this);
  }

  /** Whether a request has come as far as it can: its next hop would be sipweir again. */
  public boolean isNextHopOf(RouteSet routes) {
    return is(NextHop.endpointOf(routes.next()));
  }

  /** Whether a URI leads to one of the listeners, as bound or as advertised. */
  public boolean isNamedBy(Span uri) {
    return is(NextHop.endpointOf(Grammar.sipUri(uri)));
  }

  boolean is(@Nullable Endpoint endpoint) {
    if (endpoint == null) {
      return false;
    }
    int port = endpoint.portOrDefault();
    for (Listener listener : network.listeners()) {
      if (listener.advertised().port() == port
          && listener.advertised().host().equalsIgnoreCase(endpoint.host())) {
        return true;
      }
    }
    InetAddress address = endpoint.literal();
    return address != null && is(new InetSocketAddress(address, port));
  }

  boolean is(InetSocketAddress address) {
    for (Listener listener : network.listeners()) {
      Endpoint advertised = listener.advertised();
      if (listener.bound().equals(address)
          || (advertised.port() == address.getPort()
              && address.getAddress().equals(advertised.literal()))) {
        return true;
      }
    }
    return false;
  }
}
