package org.sipweir.internal.sip.transport;

import java.util.Locale;

/** The transports that SIP is carried on. Their order is part of the signed tokens. */
public enum Transport {
  UDP,
  TCP,
  TLS;

  public boolean isStream() {
    return this != UDP;
  }

  public int defaultPort() {
    return this == TLS ? 5061 : 5060;
  }

  /** The name as flags and URI parameters write it. */
  public String lowerCase() {
    return name().toLowerCase(Locale.ROOT);
  }
}
