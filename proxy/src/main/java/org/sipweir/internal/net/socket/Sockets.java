package org.sipweir.internal.net.socket;

import io.netty.channel.ChannelException;
import io.netty.channel.socket.DatagramChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.Transport;

/**
 * The event loops and all their sockets: this package's front door. {@link #open} binds, {@link
 * #start} begins to read, and {@link #apply} changes the rules at any time. Those that change
 * anything are for one thread at a time, and never for a loop.
 */
public final class Sockets implements AutoCloseable {
  private final Shared shared;
  private final ThreadPoolExecutor handshakes;
  private final Binder ports;

  /** See {@link #connect}. */
  private final Map<Flow, UdpSocket> backendSockets = new HashMap<>();

  private boolean started;

  Sockets(NettyTransport io, ConnectionQuotas quotas, Settings settings, int loops, Telemetry telemetry) {
    shared = new Shared(io, new SocketRules(settings, null, List.of()), quotas, telemetry);
    for (int i = 0; i < loops; i++) {
      shared.loops.add(new Loop(shared, i, loops));
    }
    handshakes =
        new ThreadPoolExecutor(
            loops,
            loops,
            0,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(quotas.waitingHandshakes()),
            new DefaultThreadFactory("sipweir-handshake", true));
    ports = new Binder(shared, handshakes);
  }

  /**
   * Binds the listeners.
   *
   * @throws IOException with one line for the operator
   */
  public static Sockets open(Settings settings, int loops, Telemetry telemetry) throws IOException {
    return new Sockets(NettyTransport.best(), ConnectionQuotas.ofThisProcess(), settings, loops, telemetry)
        .listen(settings);
  }

  Sockets listen(Settings settings) throws IOException {
    try {
      ports.listen(settings.listeners());
      return this;
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  public List<Loop> loops() {
    return Collections.unmodifiableList(shared.loops);
  }

  public List<Listener> listeners() {
    return shared.routes.listeners();
  }

  public int connections() {
    return shared.quotas.connections();
  }

  public Notices notices() {
    return shared.notices;
  }

  /**
   * The sockets as one loop sees them.
   *
   * @param dns finds a name's addresses, each of which carries that name as its host name
   */
  public Network network(
      int loop, Function<Endpoint, CompletableFuture<List<InetSocketAddress>>> dns) {
    return new LoopNetwork(shared.loops.get(loop), loop, dns);
  }

  /** Begins to read, and to deliver to one receiver for each loop. */
  public void start(List<? extends Receiver> receivers) {
    for (int i = 0; i < receivers.size(); i++) {
      Loop loop = shared.loops.get(i);
      Receiver receiver = receivers.get(i);
      loop.submit(() -> loop.start(receiver)).join();
    }
    started = true;
    listeners().forEach(listener -> shared.routes.port(listener).startReading());
    backendSockets.values().forEach(UdpSocket::startReading);
  }

  /** Whether some listener, of any transport, can reach this address. */
  public boolean reaches(InetAddress peer) {
    return shared.routes.reaching(peer, any -> true) != null;
  }

  /**
   * Refuses an address at which no backend can be.
   *
   * @throws IOException saying why
   */
  public void checkBackend(Transport transport, InetSocketAddress remote) throws IOException {
    InetAddress address = remote.getAddress();
    if (address.isAnyLocalAddress() || address.isMulticastAddress() || remote.getPort() == 0) {
      throw new IOException("that is not the address of one server");
    }
    for (Listener listener : listeners()) {
      ListenerSockets port = shared.routes.port(listener);
      Endpoint advertised = listener.advertised();
      if ((transport.isStream() ? port.acceptor != null : !port.sockets.isEmpty())
          && (listener.bound().equals(remote)
              || (address.equals(advertised.literal()) && advertised.port() == remote.getPort()))) {
        throw new IOException("that is sipweir's own address");
      }
    }
    if (!reaches(address) && shared.routes.sourceFor(address) == null) {
      throw new IOException("this machine has no route to it");
    }
  }

  /**
   * The flow to a backend. If no listener reaches it, one is opened.
   *
   * @param backends the addresses of all backends, which such a listener must keep off
   */
  public Flow flowToBackend(
      Transport transport,
      InetSocketAddress remote,
      Set<InetSocketAddress> backends,
      @Nullable Credentials credentials)
      throws IOException {
    Flow flow = shared.routes.flowTo(transport, remote);
    if (flow != null) {
      return flow;
    }
    boolean accepts =
        transport != Transport.TLS || (credentials != null && credentials.canAccept());
    ListenerSockets port = ports.openImplicit(transport, remote.getAddress(), backends, accepts);
    shared.routes.add(port);
    if (started) {
      port.startReading();
    }
    return new Flow(port.listener, remote);
  }

  /** Puts new limits, lists, certificates and backends in force. Open connections stay. */
  public void apply(Settings settings, @Nullable Credentials credentials, List<ResolvedBackend> servers) {
    shared.rules = new SocketRules(settings, credentials, servers);
    Set<Flow> flows = servers.stream().map(ResolvedBackend::flow).collect(Collectors.toSet());
    backendSockets.forEach(
        (flow, socket) -> {
          if (!flows.contains(flow)) {
            socket.close();
          }
        });
    backendSockets.keySet().retainAll(flows);
    for (ResolvedBackend server : servers) {
      Flow flow = server.flow();
      if (shared.io == NettyTransport.EPOLL && !flow.isStream() && !backendSockets.containsKey(flow)) {
        connect(server);
      }
    }
  }

  /**
   * Gives a UDP backend a connected socket on the listener's own port. The kernel then reports ICMP
   * errors for it, and queues its responses apart from callers' requests, where no flood can crowd
   * them out.
   */
  private void connect(ResolvedBackend server) {
    Flow flow = server.flow();
    Loop loop = shared.loops.get((backendSockets.size() + 1) % shared.loops.size());
    UdpSocket socket = null;
    try {
      DatagramChannel channel = UdpSocket.bind(loop, flow.listener().bound(), false);
      socket = new UdpSocket(loop, shared.routes.port(flow.listener()), channel);
      NettyTransport.await(channel.connect(flow.remote()));
    } catch (IOException | ChannelException e) {
      if (socket != null) {
        socket.close();
      }
      shared.notices.tell(server.name(), "cannot watch its port: " + NettyTransport.reason(e));
      return;
    }
    backendSockets.put(flow, socket);
    if (started) {
      socket.startReading();
    }
  }

  /** Sends what has been gathered, closes every socket and waits for the loops to end. */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // awaited below, once all have been told
  public void close() {
    for (Loop loop : shared.loops) {
      loop.execute(loop::flush);
      loop.executor.shutdownGracefully(0, 1, TimeUnit.SECONDS);
    }
    for (Loop loop : shared.loops) {
      if (loop.executor.terminationFuture().awaitUninterruptibly(5, TimeUnit.SECONDS)) {
        loop.readBuffer.free();
      }
    }
    handshakes.shutdownNow();
  }
}
