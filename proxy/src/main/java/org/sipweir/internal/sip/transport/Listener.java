package org.sipweir.internal.sip.transport;

import java.net.InetSocketAddress;

/** One local address that SIP comes in on and goes out from. Compared by identity. */
public final class Listener {
  private final InetSocketAddress bound;
  private final Endpoint advertised;
  private final String sentBy;

  /**
   * Describes a socket.
   *
   * @param bound a concrete address and port, never a wildcard
   * @param advertised how peers reach it, with a port: what Via, Record-Route and Path say
   */
  public Listener(InetSocketAddress bound, Endpoint advertised) {
    this.bound = bound;
    this.advertised = advertised;
    this.sentBy = advertised.hostPort();
  }

  public Transport transport() {
    return advertised.transport();
  }

  public InetSocketAddress bound() {
    return bound;
  }

  public Endpoint advertised() {
    return advertised;
  }

  /** The advertised host and port as SIP writes them. */
  public String sentBy() {
    return sentBy;
  }

  @Override
  public String toString() {
    return advertised.toString();
  }
}
