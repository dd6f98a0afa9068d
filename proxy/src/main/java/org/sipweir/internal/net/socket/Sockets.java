package org.sipweir.internal.net.socket;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.net.dns.DnsAnswer;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.net.udp.Diversion;
import org.sipweir.internal.net.udp.LinuxPort;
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
  private final List<Loop> loops = new ArrayList<>();
  private final ListenerTable listeners = new ListenerTable();
  private final Notices notices;
  private final ConnectionTable connections;
  private final Connector connector;
  private final ThreadPoolExecutor handshakes;
  private final Binder binder;
  private final BackendSockets backendSockets;
  private volatile SocketRules rules;
  private boolean started;

  Sockets(
      NettyTransport io,
      ConnectionQuotas quotas,
      Settings settings,
      int loopCount,
      Telemetry telemetry) {
    rules = new SocketRules(settings, null, List.of());
    Supplier<SocketRules> inForce = () -> rules;
    notices = new Notices(telemetry);
    for (int i = 0; i < loopCount; i++) {
      loops.add(
          new Loop(io, i, loops, quotas.handOverBytes(loopCount), inForce, telemetry, notices));
    }
    handshakes =
        new ThreadPoolExecutor(
            loopCount,
            loopCount,
            0,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(quotas.waitingHandshakes()),
            new DefaultThreadFactory("sipweir-handshake", true));
    connections = new ConnectionTable(quotas, inForce);
    connector = new Connector(io, connections, inForce, notices);
    binder =
        new Binder(
            io,
            loops,
            listeners,
            inForce,
            port ->
                new Acceptor(port, loops, connections, inForce, handshakes, telemetry, notices));
    backendSockets = new BackendSockets(io, loops, listeners, inForce, notices);
  }

  /**
   * Binds the listeners.
   *
   * @throws IOException with one line for the operator
   */
  public static Sockets open(Settings settings, int loops, Telemetry telemetry) throws IOException {
    return new Sockets(
            NettyTransport.best(), ConnectionQuotas.ofThisProcess(), settings, loops, telemetry)
        .listen(settings);
  }

  Sockets listen(Settings settings) throws IOException {
    try {
      binder.listen(settings.listeners());
      return this;
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  public List<Loop> loops() {
    return Collections.unmodifiableList(loops);
  }

  public List<Listener> listeners() {
    return listeners.all();
  }

  public int connections() {
    return connections.size();
  }

  public Notices notices() {
    return notices;
  }

  /**
   * The sockets as one loop sees them.
   *
   * @param dns finds a name on the first of these transports that it has servers for
   */
  public Network network(
      int loop, BiFunction<Endpoint, List<Transport>, CompletableFuture<DnsAnswer>> dns) {
    return new LoopNetwork(loops.get(loop), loop, listeners, connections, connector, dns);
  }

  /** Begins to read, and to deliver to one receiver for each loop. */
  public void start(List<? extends Receiver> receivers) {
    for (int i = 0; i < receivers.size(); i++) {
      Loop loop = loops.get(i);
      Receiver receiver = receivers.get(i);
      loop.submit(() -> loop.start(receiver)).join();
    }
    started = true;
    listeners().forEach(listener -> listeners.port(listener).startReading());
    backendSockets.startReading();
  }

  /** Whether some listener, of any transport, can reach this address. */
  public boolean reaches(InetAddress peer) {
    return listeners.reaching(peer, any -> true) != null;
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
      ListenerSockets port = listeners.port(listener);
      if ((transport.isStream() ? port.acceptor != null : !port.senders.isEmpty())
          && listener.isAt(remote)) {
        throw new IOException("that is sipweir's own address");
      }
    }
    if (!reaches(address) && listeners.sourceFor(address) == null) {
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
    Flow flow = listeners.flowTo(transport, remote);
    if (flow != null) {
      return flow;
    }
    boolean accepts =
        transport != Transport.TLS || (credentials != null && credentials.canAccept());
    ListenerSockets port = binder.openImplicit(transport, remote.getAddress(), backends, accepts);
    listeners.add(port);
    if (started) {
      port.startReading();
    }
    return new Flow(port.listener, remote);
  }

  /** Puts new limits, lists, certificates and backends in force. Open connections stay. */
  public void apply(
      Settings settings, @Nullable Credentials credentials, List<ResolvedBackend> backends) {
    rules = new SocketRules(settings, credentials, backends);
    backendSockets.set(backends);
  }

  /** Has the kernel queue some new work apart, where it can. For a loop too. */
  public void divert(Diversion diversion) {
    for (Listener listener : listeners()) {
      LinuxPort steering = listeners.port(listener).steering;
      if (steering != null && !steering.steer(diversion, loops.size())) {
        notices.tell(listener.toString(), "the kernel refuses to queue a flood apart");
      }
    }
  }

  /** Sends what has been gathered, closes every socket and waits for the loops to end. */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // awaited below, once all have been told
  public void close() {
    for (Loop loop : loops) {
      loop.execute(loop::closeSockets);
      loop.executor.shutdownGracefully(0, 1, TimeUnit.SECONDS);
    }
    for (Loop loop : loops) {
      if (loop.executor.terminationFuture().awaitUninterruptibly(5, TimeUnit.SECONDS)) {
        loop.readBuffer.free();
      }
    }
    handshakes.shutdownNow();
  }
}
