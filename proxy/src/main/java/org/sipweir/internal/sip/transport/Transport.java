package org.sipweir.internal.sip.transport;

import java.util.Locale;

/** The transports that SIP is carried on. Their order is part of the signed tokens. */
public enum Transport {
  UDP(5060),
  TCP(5060),
  TLS(5061),
  WS(80),
  WSS(443);

  private final int defaultPort;

  Transport(int defaultPort) {
    this.defaultPort = defaultPort;
  }

  public boolean isStream() {
    return this != UDP;
  }

  public boolean isSecure() {
    return this == TLS || this == WSS;
  }

  /** A browser cannot be connected to, so such a flow exists only while its peer holds it open. */
  public boolean isWebSocket() {
    return this == WS || this == WSS;
  }

  public int defaultPort() {
    return defaultPort;
  }

  /** The name as flags write it. */
  public String lowerCase() {
    return name().toLowerCase(Locale.ROOT);
  }
}
