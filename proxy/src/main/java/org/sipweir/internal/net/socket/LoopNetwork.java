package org.sipweir.internal.net.socket;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.net.dns.DnsAnswer;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** All the sockets, as seen from one loop. */
final class LoopNetwork implements Network {
  private final Loop loop;
  private final int index;
  private final ListenerTable listeners;
  private final ConnectionTable connections;
  private final Connector connector;
  private final BiFunction<Endpoint, List<Transport>, CompletableFuture<DnsAnswer>> dns;

  LoopNetwork(
      Loop loop,
      int index,
      ListenerTable listeners,
      ConnectionTable connections,
      Connector connector,
      BiFunction<Endpoint, List<Transport>, CompletableFuture<DnsAnswer>> dns) {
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
  public void send(Flow flow, Span message, @Nullable Consumer<SendFailure> onFailure) {
    if (!flow.isStream()) {
      listeners.port(flow.listener()).senders.get(index).send(flow.remote(), message, onFailure);
      return;
    }
    Connection connection = connections.find(flow);
    if (connection == null && flow.transport().isWebSocket()) {
      loop.sendFailed(onFailure, SendFailure.UNREACHABLE);
      return;
    }
    if (connection == null) {
      connection = connector.connect(loop, flow);
    }
    if (connection == null) {
      loop.sendFailed(onFailure, SendFailure.CONGESTED);
    } else {
      connection.send(loop, flow, message.toBytes(), onFailure);
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // the callback is the result
  public void locate(Endpoint name, boolean anyTransport, Consumer<List<Flow>> found) {
    List<Transport> transports =
        anyTransport
            ? Stream.of(Transport.UDP, Transport.TCP, Transport.TLS).filter(this::has).toList()
            : List.of(name.transport());
    dns.apply(name, transports)
        .whenComplete(
            (answer, failure) ->
                loop.execute(() -> found.accept(failure == null ? flows(answer) : List.of())));
  }

  private boolean has(Transport transport) {
    return listeners().stream().anyMatch(listener -> listener.transport() == transport);
  }

  private List<Flow> flows(DnsAnswer answer) {
    return answer.inOrder(ThreadLocalRandom.current()).stream()
        .map(address -> flowTo(answer.transport(), address))
        .filter(Objects::nonNull)
        .toList();
  }
}
