package org.sipweir.internal.sip.transport;

import java.net.InetSocketAddress;
import org.sipweir.internal.sip.message.Text;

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
   * Writes how a URI that leads here begins. Its user, if any, and {@link #endUri} follow.
   *
   * @param sips whether to use that scheme, if the transport allows it
   */
  public Text beginUri(Text out, boolean sips) {
    return out.add(sips && endpoint.transport().isSecure() ? "sips:" : "sip:");
  }

  /** Writes the host, port and transport of that URI. */
  public Text endUri(Text out, boolean sips) {
    out.add(sentBy);
    return switch (endpoint.transport()) {
      case UDP -> out;
      case TCP -> out.add(";transport=tcp");
      case TLS -> sips ? out : out.add(";transport=tls");
      case WS, WSS -> out.add(";transport=ws"); // RFC 7118 section 5.2
    };
  }
}
