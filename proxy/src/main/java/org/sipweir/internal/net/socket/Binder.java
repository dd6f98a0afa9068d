package org.sipweir.internal.net.socket;

import io.netty.channel.ChannelException;
import io.netty.channel.socket.ServerSocketChannel;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Transport;

/** Binds listeners. Every method waits for the loops, and so is not for use on one. */
final class Binder {
  private static final int ACCEPT_BACKLOG = 4096;

  private final NettyTransport io;
  private final List<Loop> loops;
  private final ListenerTable table;
  private final UdpBinder udp;
  private final Function<ListenerSockets, Acceptor> acceptors;

  Binder(
      NettyTransport io,
      List<Loop> loops,
      ListenerTable table,
      Supplier<SocketRules> inForce,
      Function<ListenerSockets, Acceptor> acceptors) {
    this.io = io;
    this.loops = loops;
    this.table = table;
    this.udp = new UdpBinder(loops, inForce);
    this.acceptors = acceptors;
  }

  /** Binds what the operator asked for. A wildcard becomes one listener for each local address. */
  void listen(List<Settings.Listen> wishes) throws IOException {
    // Single addresses first, so that what they advertise stands against a wildcard's.
    for (Settings.Listen wish :
        wishes.stream()
            .sorted(Comparator.comparing(each -> isWildcard(each.endpoint())))
            .toList()) {
      Endpoint endpoint = wish.endpoint();
      try {
        int port = endpoint.portOrDefault();
        for (InetAddress address : addresses(endpoint)) {
          var local = new InetSocketAddress(address, port);
          if (!isWildcard(endpoint) || !isBound(endpoint.transport(), local)) {
            ListenerSockets bound =
                bind(
                    endpoint.transport(),
                    local,
                    new Names(wish.advertised(), wish.forBackends()),
                    false);
            table.add(bound);
            port = bound.listener.bound().getPort();
          }
        }
      } catch (IOException e) {
        throw new IOException("cannot listen on " + endpoint + ": " + e.getMessage(), e);
      }
    }
  }

  private static boolean isWildcard(Endpoint endpoint) {
    InetAddress literal = endpoint.literal();
    return literal != null && literal.isAnyLocalAddress();
  }

  private boolean isBound(Transport transport, InetSocketAddress local) {
    return table.all().stream()
        .anyMatch(each -> each.transport() == transport && each.bound().equals(local));
  }

  private static List<InetAddress> addresses(Endpoint endpoint) throws IOException {
    InetAddress given;
    try {
      given = InetAddress.getByName(endpoint.host());
    } catch (UnknownHostException e) {
      throw new IOException("no such host", e);
    }
    if (given.isMulticastAddress()) {
      throw new IOException("that is a multicast address");
    }
    if (!given.isAnyLocalAddress()) {
      return List.of(given);
    }
    List<InetAddress> all = new ArrayList<>();
    for (NetworkInterface device : Collections.list(NetworkInterface.getNetworkInterfaces())) {
      for (InetAddress address : Collections.list(device.getInetAddresses())) {
        boolean wanted =
            address instanceof Inet4Address
                || !(given instanceof Inet4Address || address.isLinkLocalAddress());
        if (wanted && device.isUp()) {
          all.add(InetAddress.getByAddress(address.getAddress())); // without its IPv6 scope
        }
      }
    }
    if (all.isEmpty()) {
      throw new IOException("this machine has no such addresses");
    }
    // The order is the same from one start to the next, whatever order the interfaces came up in.
    all.sort(
        Comparator.comparing(InetAddress::isLoopbackAddress)
            .thenComparing(address -> address.getAddress().length)
            .thenComparing(InetAddress::getHostAddress));
    return all;
  }

  /**
   * Opens a listener for a backend that none reaches, like one of the operator's where possible.
   *
   * @param backends addresses that must be left to their servers, which may start later
   * @param accepts false for TLS without a certificate, which can only connect out
   */
  ListenerSockets openImplicit(
      Transport transport, InetAddress peer, Set<InetSocketAddress> backends, boolean accepts)
      throws IOException {
    Listener model = table.reaching(peer, any -> true);
    InetAddress address = model == null ? table.sourceFor(peer) : model.bound().getAddress();
    if (address == null) {
      throw new IOException("this machine has no route to it");
    }
    List<Listener> listeners = table.all();
    int port =
        model != null
            ? model.bound().getPort()
            : listeners.isEmpty() ? 0 : listeners.get(0).bound().getPort();
    var same = new InetSocketAddress(address, port);
    Names advertised =
        model == null
            ? new Names(null, null)
            : new Names(model.outer().endpoint(), model.inner().endpoint());
    if (!accepts) {
      return new ListenerSockets(advertised.at(transport, same), true);
    }
    if (!backends.contains(same)) {
      try {
        return bind(transport, same, advertised, true);
      } catch (IOException busy) {
        return bindAnyPort(transport, address, advertised);
      }
    }
    return bindAnyPort(transport, address, advertised);
  }

  private ListenerSockets bindAnyPort(Transport transport, InetAddress address, Names like)
      throws IOException {
    return bind(transport, new InetSocketAddress(address, 0), like.withoutPorts(), true);
  }

  private ListenerSockets bind(
      Transport transport, InetSocketAddress local, Names advertised, boolean implicit)
      throws IOException {
    try {
      if (transport.isStream()) {
        ServerSocketChannel channel = bindAcceptor(loops.get(0), local);
        var port = new ListenerSockets(advertised.at(transport, channel.localAddress()), implicit);
        port.acceptor = channel;
        channel.pipeline().addLast(acceptors.apply(port));
        return port;
      }
      Function<InetSocketAddress, ListenerSockets> named =
          bound -> new ListenerSockets(advertised.at(transport, bound), implicit);
      return io == NettyTransport.EPOLL ? udp.bindLinux(local, named) : udp.bindNio(local, named);
    } catch (IOException | ChannelException | UnsupportedOperationException e) {
      throw new IOException(NettyTransport.reason(e), e);
    }
  }

  private ServerSocketChannel bindAcceptor(Loop loop, InetSocketAddress local) throws IOException {
    ServerSocketChannel channel = io.acceptor(local);
    channel.config().setBacklog(ACCEPT_BACKLOG).setAutoRead(false);
    NettyTransport.await(loop.executor.register(channel));
    try {
      NettyTransport.await(channel.bind(local));
    } catch (IOException e) {
      NettyTransport.await(channel.close());
      throw e;
    }
    return channel;
  }

  /** What callers and backends know a listener as, where that is not its own address. */
  private record Names(@Nullable Endpoint forCallers, @Nullable Endpoint forBackends) {
    Listener at(Transport transport, InetSocketAddress bound) {
      Endpoint own = Endpoint.of(transport, bound);
      Endpoint outer = orElse(forCallers, own);
      return new Listener(bound, outer, forBackends == null ? outer : orElse(forBackends, own));
    }

    Names withoutPorts() {
      return new Names(withoutPort(forCallers), withoutPort(forBackends));
    }

    private static Endpoint orElse(@Nullable Endpoint name, Endpoint own) {
      return name == null
          ? own
          : new Endpoint(own.transport(), name.host(), name.port() > 0 ? name.port() : own.port());
    }

    private static @Nullable Endpoint withoutPort(@Nullable Endpoint name) {
      return name == null ? null : new Endpoint(name.transport(), name.host(), Endpoint.NO_PORT);
    }
  }
}
