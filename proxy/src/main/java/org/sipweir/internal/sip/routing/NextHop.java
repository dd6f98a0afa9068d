package org.sipweir.internal.sip.routing;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Uri;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.Transport;

/** Finds the way for requests that leave towards the outside. Callers never get to choose it. */
public final class NextHop {
  private final Network network;
  private final Self self;

  public NextHop(Network network, Self self) {
    this.network = network;
    this.self = self;
  }

  /**
   * Gives the flows to try in turn, or none: at once, unless DNS has to be asked.
   *
   * @param token what is known of the outside party, if anything
   */
  public void find(
      RouteSet routes, @Nullable Token token, ForwardingPolicy policy, Consumer<List<Flow>> found) {
    Consumer<List<Flow>> allowed =
        routes.isSips()
            ? flows -> found.accept(only(flows, flow -> flow.transport().isSecure()))
            : found;
    if (token == null) {
      locate(routes.next(), allowed);
    } else if (token.reach() != Token.Reach.URI
        && policy.isTrunk(token.outside().remote().getAddress())) {
      amongTrunks(routes.next(), token, policy, allowed);
    } else {
      follow(routes::next, token, allowed);
    }
  }

  /** A trunk may name another trunk as the next hop. Otherwise it is a caller like any other. */
  private void amongTrunks(
      @Nullable Uri next, Token token, ForwardingPolicy policy, Consumer<List<Flow>> found) {
    InetAddress seen = token.outside().remote().getAddress();
    locate(
        next,
        flows -> {
          List<Flow> trunks = only(flows, flow -> policy.isTrunk(flow.remote().getAddress()));
          // A NAT binding or a connection to the same host is a better way than its Contact.
          boolean sameHost =
              trunks.stream()
                  .anyMatch(
                      flow ->
                          flow.remote().getAddress().equals(seen)
                              && flow.transport() == token.outside().transport());
          if (trunks.isEmpty() || (sameHost && (token.isBehindNat() || isConnected(token)))) {
            follow(() -> next, token, found);
          } else {
            found.accept(trunks);
          }
        });
  }

  private void follow(Supplier<@Nullable Uri> nextHop, Token token, Consumer<List<Flow>> found) {
    Flow known = token.outside().flow(network);
    List<Flow> open = known != null && network.isOpen(known) ? List.of(known) : List.of();
    if (token.isBehindNat() || (token.reach() == Token.Reach.HOST && isConnected(token))) {
      found.accept(open);
      return;
    }
    Uri next = nextHop.get();
    Endpoint named = endpointOf(next);
    if (named != null && !self.is(named) && mayFollow(named, token)) {
      locate(next, found);
    } else if (named != null && open.isEmpty()) {
      // It can be called back, but only at the address that it came from.
      Token.Side outside = token.outside();
      found.accept(
          flowTo(outside.transport(), outside.remote().getAddress(), named.portOrDefault()));
    } else {
      found.accept(open);
    }
  }

  private boolean isConnected(Token token) {
    Flow known = token.outside().transport().isStream() ? token.outside().flow(network) : null;
    return known != null && network.isOpen(known);
  }

  private static boolean mayFollow(Endpoint named, Token token) {
    InetAddress address = named.literal();
    InetAddress seen = token.outside().remote().getAddress();
    if (token.reach() == Token.Reach.HOST) {
      return seen.equals(address) && named.transport() == token.outside().transport();
    }
    // A private address from a peer that has a public one is the inside of its NAT.
    return address == null || !address.isSiteLocalAddress() || seen.isSiteLocalAddress();
  }

  private void locate(@Nullable Uri uri, Consumer<List<Flow>> found) {
    Endpoint named = endpointOf(uri);
    InetAddress address = named == null ? null : named.literal();
    if (uri == null || named == null || named.transport().isWebSocket()) {
      found.accept(List.of());
    } else if (address != null) {
      found.accept(flowTo(named.transport(), address, named.portOrDefault()));
    } else {
      boolean anyTransport = uri.transport() == null && !uri.secure();
      network.locate(named, anyTransport, flows -> found.accept(only(flows, this::isUsable)));
    }
  }

  private static List<Flow> only(List<Flow> flows, Predicate<Flow> wanted) {
    return flows.stream().filter(wanted).toList();
  }

  private List<Flow> flowTo(Transport transport, InetAddress address, int port) {
    Flow flow = network.flowTo(transport, new InetSocketAddress(address, port));
    return flow != null && isUsable(flow) ? List.of(flow) : List.of();
  }

  private boolean isUsable(Flow flow) {
    InetAddress address = flow.remote().getAddress();
    return !address.isMulticastAddress() && !address.isAnyLocalAddress() && !self.is(flow.remote());
  }

  /**
   * Where a URI leads (RFC 3263 section 4), or null if that needs a transport that sipweir lacks.
   */
  static @Nullable Endpoint endpointOf(@Nullable Uri uri) {
    if (uri == null) {
      return null;
    }
    Transport transport =
        switch (Objects.requireNonNullElse(uri.transport(), "udp").toLowerCase(Locale.ROOT)) {
          case "udp" -> uri.secure() ? Transport.TLS : Transport.UDP;
          case "tcp" -> uri.secure() ? Transport.TLS : Transport.TCP;
          case "tls" -> Transport.TLS;
          case "ws" -> uri.secure() ? Transport.WSS : Transport.WS;
          case "wss" -> Transport.WSS;
          default -> null;
        };
    String host = Objects.requireNonNullElse(uri.maddr(), uri.host());
    return transport == null
        ? null
        : new Endpoint(transport, host, uri.port() > 0 ? uri.port() : Endpoint.NO_PORT);
  }
}
