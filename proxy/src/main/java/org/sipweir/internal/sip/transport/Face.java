package org.sipweir.internal.sip.transport;

import java.net.InetSocketAddress;

/**
 * A listener as one side knows it: what Via, Record-Route, Path and Contact say to that side.
 *
 * @param sentBy the host and port as SIP writes them
 */
public record Face(Endpoint endpoint, String sentBy) {
  static Face of(Endpoint endpoint) {
    return new Face(endpoint, endpoint.hostPort());
  }

  boolean isAt(InetSocketAddress address) {
    return endpoint.port() == address.getPort() && address.getAddress().equals(endpoint.literal());
  }

  /**
   * A URI that leads here.
   *
   * @param userInfo empty, or with its {@code @}
   * @param sips whether to use that scheme, if the transport allows it
   */
  public String uri(String userInfo, boolean sips) {
    boolean secure = sips && endpoint.transport().isSecure();
    String transport =
        switch (endpoint.transport()) {
          case UDP -> "";
          case TCP -> ";transport=tcp";
          case TLS -> secure ? "" : ";transport=tls";
          case WS, WSS -> ";transport=ws"; // RFC 7118 section 5.2
        };
    return (secure ? "sips:" : "sip:") + userInfo + sentBy + transport;
  }
}
