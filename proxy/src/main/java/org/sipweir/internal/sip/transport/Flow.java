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

  /**
   * The connection on which a UDP flow's large requests make a detour (RFC 3261 section 18.1.1).
   * Dialogs and registrations stay with the UDP flow.
   */
  public Flow overTcp() {
    return new Flow(listener.overTcp(), remote);
  }

  public boolean isDetour() {
    return listener.isDetour();
  }

  /** The UDP flow of a detour; any other flow is its own. */
  public Flow home() {
    return isDetour() ? new Flow(listener.home(), remote) : this;
  }
}
