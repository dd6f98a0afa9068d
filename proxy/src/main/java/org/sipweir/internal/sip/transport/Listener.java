package org.sipweir.internal.sip.transport;

import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** One local address that SIP comes in on and goes out from. Compared by identity. */
public final class Listener {
  private final Transport transport;
  private final InetSocketAddress bound;
  private final Face outer;
  private final Face inner;
  private final Listener home;
  private final Listener overTcp;
  private final Flow toItself;

  /** A socket that callers and backends reach at the same address. */
  public Listener(InetSocketAddress bound, Endpoint advertised) {
    this(bound, advertised, advertised);
  }

  /**
   * Describes a socket.
   *
   * @param bound a concrete address and port, never a wildcard
   * @param forCallers how they reach it, with a port
   */
  public Listener(InetSocketAddress bound, Endpoint forCallers, Endpoint forBackends) {
    this(forCallers.transport(), bound, Face.of(forCallers), Face.of(forBackends), null);
  }

  private Listener(
      Transport transport,
      InetSocketAddress bound,
      Face outer,
      Face inner,
      @Nullable Listener home) {
    this.transport = transport;
    this.bound = bound;
    this.outer = outer;
    this.inner = inner;
    this.home = home == null ? this : home;
    toItself = new Flow(this, bound);
    overTcp = transport.isStream() ? this : new Listener(Transport.TCP, bound, outer, inner, this);
  }

  public Transport transport() {
    return transport;
  }

  public InetSocketAddress bound() {
    return bound;
  }

  /** The one flow that can stand for all of its flows. */
  public Flow toItself() {
    return toItself;
  }

  /** How callers know it. */
  public Face outer() {
    return outer;
  }

  /** How backends know it. */
  public Face inner() {
    return inner;
  }

  /** Whether this is its address, as bound or as either side knows it. */
  public boolean isAt(InetSocketAddress address) {
    return bound.equals(address) || outer.isAt(address) || inner.isAt(address);
  }

  /** See {@link Flow#overTcp}. The result has no socket of its own. */
  Listener overTcp() {
    return overTcp;
  }

  boolean isDetour() {
    return transport != home.transport;
  }

  Listener home() {
    return home;
  }

  @Override
  public String toString() {
    return outer.endpoint().toString();
  }
}
