package org.sipweir.internal.sip.transport;

import java.net.InetSocketAddress;

/**
 * A way to one peer (RFC 5626): a pair of UDP addresses, or a connection. A connection that sipweir
 * opens belongs to the listener whose address it advertises on it.
 */
public record Flow(Listener listener, InetSocketAddress remote) {
  public Transport transport() {
    return listener.transport();
  }

  public boolean isStream() {
    return transport().isStream();
  }
}
