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
    int target = isStraightBack(source, via) ? source.remote().getPort() : port;
    if (earlier != null && earlier.sentByPort == port && earlier.leadsTo(source, target)) {
      return earlier;
    }
    return new ReturnPath(
        target == source.remote().getPort() ? source : withPort(source, target), port);
  }

  /** Whether responses take the very flow that the request came by. */
  public static boolean isStraightBack(Flow source, Via via) {
    return source.isStream()
        || via.has(Via.Name.RPORT)
        || via.portOr(source.transport().defaultPort()) == source.remote().getPort();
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

  private static Flow withPort(Flow flow, int port) {
    return new Flow(flow.listener(), new InetSocketAddress(flow.remote().getAddress(), port));
  }
}
