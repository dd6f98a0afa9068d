package org.sipweir.internal.net.socket;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.Transport;

/** All the sockets, as seen from one loop. */
final class LoopNetwork implements Network {
  private final Loop loop;
  private final int index;
  private final ListenerTable listeners;
  private final ConnectionTable connections;
  private final Connector connector;
  private final Function<Endpoint, CompletableFuture<List<InetSocketAddress>>> dns;

  LoopNetwork(
      Loop loop,
      int index,
      ListenerTable listeners,
      ConnectionTable connections,
      Connector connector,
      Function<Endpoint, CompletableFuture<List<InetSocketAddress>>> dns) {
    this.loop = loop;
    this.index = index;
    this.listeners = listeners;
    this.connections = connections;
    this.connector = connector;
    this.dns = dns;
  }

  @Override
  public List<Listener> listeners() {
    return listeners.all();
  }

  @Override
  public @Nullable Flow flowTo(Transport transport, InetSocketAddress remote) {
    return listeners.flowTo(transport, remote);
  }

  @Override
  public boolean isOpen(Flow flow) {
    return !flow.isStream() || connections.find(flow) != null;
  }

  @Override
  public void send(Flow flow, byte[] message, @Nullable Runnable onFailure) {
    if (!flow.isStream()) {
      List<UdpSocket> sockets = listeners.port(flow.listener()).sockets;
      sockets.get(index % sockets.size()).send(loop, flow.remote(), message, onFailure);
      return;
    }
    Connection connection = connections.find(flow);
    if (connection == null) {
      connection = connector.connect(loop, flow);
    }
    if (connection == null) {
      loop.sendFailed(onFailure);
    } else {
      connection.send(loop, flow, message, onFailure);
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // the callback is the result
  public void locate(Endpoint name, Consumer<List<Flow>> found) {
    dns.apply(name)
        .exceptionally(failure -> List.of())
        .thenAccept(addresses -> loop.execute(() -> found.accept(flows(name, addresses))));
  }

  private List<Flow> flows(Endpoint name, List<InetSocketAddress> addresses) {
    return addresses.stream()
        .map(address -> flowTo(name.transport(), address))
        .filter(Objects::nonNull)
        .toList();
  }
}
