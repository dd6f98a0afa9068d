package org.sipweir.internal.sip.routing;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Grammar;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;

/** Recognises sipweir's own addresses. */
public final class Self {
  private final Network network;

  public Self(Network network) {
    this.network = network;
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

  public boolean is(InetSocketAddress address) {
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
