package org.sipweir.internal.sip.transaction;

import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;

/**
 * Where a request's responses go (RFC 3261 section 18.2.2, RFC 3581). It is always the address that
 * the request came from: a Via may choose the port, but can never name a third party.
 */
public record ReturnPath(Flow flow, int sentByPort) {
  /** The path for a request, which is {@code earlier} itself if that leads the same way. */
  public static ReturnPath of(Flow source, Via via, @Nullable ReturnPath earlier) {
    int port = via.portOr(source.transport().defaultPort());
    int target = source.isStream() || via.has(Via.Name.RPORT) ? source.remote().getPort() : port;
    if (earlier != null && earlier.sentByPort == port && earlier.leadsTo(source, target)) {
      return earlier;
    }
    return new ReturnPath(
        target == source.remote().getPort() ? source : withPort(source, target), port);
  }

  private boolean leadsTo(Flow source, int port) {
    return flow.listener().equals(source.listener())
        && flow.remote().getPort() == port
        && flow.remote().getAddress().equals(source.remote().getAddress());
  }

  /** Sends a response, on a new connection if the request's has closed. */
  public void send(Network network, Span response) {
    network.send(network.isOpen(flow) ? flow : withPort(flow, sentByPort), response, null);
  }

  /** Sends a response that is not worth opening a connection for. */
  public void sendIfOpen(Network network, Span response) {
    if (network.isOpen(flow)) {
      network.send(flow, response, null);
    }
  }

  private static Flow withPort(Flow flow, int port) {
    return new Flow(flow.listener(), new InetSocketAddress(flow.remote().getAddress(), port));
  }
}
