package org.sipweir.internal.sip.transaction;

import java.net.InetSocketAddress;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;

/**
 * Where a request's responses go (RFC 3261 section 18.2.2, RFC 3581). It is always the address that
 * the request came from: a Via may choose the port, but can never name a third party.
 */
public record ReturnPath(Flow flow, int sentByPort) {
  public static ReturnPath of(Flow source, Via via) {
    int port = via.portOr(source.transport().defaultPort());
    boolean symmetric =
        source.isStream() || port == source.remote().getPort() || via.parameter("rport") != null;
    return new ReturnPath(symmetric ? source : withPort(source, port), port);
  }

  /** Sends a response, on a new connection if the request's has closed. */
  void send(Network network, byte[] response) {
    network.send(network.isOpen(flow) ? flow : withPort(flow, sentByPort), response, null);
  }

  /** Sends a response that is not worth opening a connection for. */
  public void sendIfOpen(Network network, byte[] response) {
    if (network.isOpen(flow)) {
      network.send(flow, response, null);
    }
  }

  private static Flow withPort(Flow flow, int port) {
    return new Flow(flow.listener(), new InetSocketAddress(flow.remote().getAddress(), port));
  }
}
