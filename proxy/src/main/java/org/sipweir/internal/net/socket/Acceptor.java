package org.sipweir.internal.net.socket;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Transport;

/** Takes in the connections to one listener, within the limits, and deals them out to the loops. */
@SuppressWarnings("FutureReturnValueIgnored") // Netty returns a future from every call
final class Acceptor extends ChannelInboundHandlerAdapter {
  /** Left to itself the kernel would keep megabytes for each peer that does not read. */
  private static final int KERNEL_SEND_BYTES = 256 << 10;

  private final ListenerSockets port;
  private final List<Loop> loops;
  private final ConnectionTable connections;
  private final Supplier<SocketRules> inForce;
  private final Executor handshakes;
  private final Telemetry telemetry;
  private final Notices notices;
  private int nextLoop;

  /**
   * An acceptor for one port.
   *
   * @param handshakes does the public-key work, which would hold up a loop's calls
   */
  Acceptor(
      ListenerSockets port,
      List<Loop> loops,
      ConnectionTable connections,
      Supplier<SocketRules> inForce,
      Executor handshakes,
      Telemetry telemetry,
      Notices notices) {
    this.port = port;
    this.loops = loops;
    this.connections = connections;
    this.inForce = inForce;
    this.handshakes = handshakes;
    this.telemetry = telemetry;
    this.notices = notices;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object accepted) {
    SocketChannel channel = (SocketChannel) accepted;
    InetSocketAddress remote = channel.remoteAddress();
    Flow flow = remote == null ? null : new Flow(port.listener, remote);
    SocketRules rules = inForce.get();
    boolean balanced =
        remote != null && !port.implicit && rules.policy.isBalancer(remote.getAddress());
    if (flow == null
        || !passes(balanced ? connections.reserveForBalancer(flow) : refusal(flow, rules))) {
      channel.unsafe().closeForcibly();
      return;
    }
    nextLoop = (nextLoop + 1) % loops.size();
    Loop loop = loops.get(nextLoop);
    loop.execute(
        () -> {
          if (!register(channel, loop, balanced || flow.transport().isSecure())) {
            connections.release(flow);
          } else if (balanced) {
            awaitProxyHeader(channel, loop, flow, rules);
          } else {
            open(channel, new Connection(flow, loop, connections, false), rules);
          }
        });
  }

  private boolean passes(@Nullable Counter refusal) {
    if (refusal != null) {
      telemetry.count(refusal);
    }
    return refusal == null;
  }

  private @Nullable Counter refusal(Flow flow, SocketRules rules) {
    boolean backend = rules.isBackendHost(flow);
    if (!backend && (port.implicit || !rules.policy.hears(flow.remote().getAddress()))) {
      return Counter.DENIED;
    }
    if (flow.transport().isSecure()
        && (rules.credentials == null || !rules.credentials.canAccept())) {
      return Counter.TLS_FAILED;
    }
    return connections.reserve(flow, backend);
  }

  private static boolean register(SocketChannel channel, Loop loop, boolean decoded) {
    try {
      Connector.configure(channel, loop, decoded);
      channel.config().setOption(ChannelOption.SO_SNDBUF, KERNEL_SEND_BYTES);
    } catch (RuntimeException alreadyReset) {
      channel.unsafe().closeForcibly();
      return false;
    }
    loop.executor.register(channel);
    return true;
  }

  /** From its header on, a balancer's connection is one from the source that it names. */
  private void awaitProxyHeader(
      SocketChannel channel, Loop loop, Flow balancer, SocketRules rules) {
    var outcome =
        new ProxyHeader.Outcome() {
          @Override
          public boolean onSource(@Nullable InetSocketAddress source) {
            connections.release(balancer);
            Flow flow = source == null ? balancer : new Flow(port.listener, source);
            boolean admitted = passes(refusal(flow, rules));
            if (admitted) {
              open(channel, new Connection(flow, loop, connections, false), rules);
            }
            return admitted;
          }

          @Override
          public void onEnd(@Nullable Counter fault) {
            connections.release(balancer);
            if (!passes(fault) && fault == Counter.BAD_PROXY_HEADER) {
              notices.tell(
                  port.listener.toString(),
                  "closed a connection from a proxy-protocol-from address that did not begin with"
                      + " a valid PROXY header");
            }
          }
        };
    ProxyHeader.await(channel, rules.limits.halfSent(), outcome);
  }

  private void open(SocketChannel channel, Connection connection, SocketRules rules) {
    boolean secure = connection.flow.transport().isSecure();
    if (secure) {
      channel.pipeline().addLast(handshake(connection, rules));
    }
    connection.attach(channel);
    if (!secure) {
      connection.ready(null, false);
    }
  }

  private SslHandler handshake(Connection connection, SocketRules rules) {
    Credentials credentials = Objects.requireNonNull(rules.credentials);
    var tls = new SslHandler(credentials.accepting(), handshakes);
    tls.setHandshakeTimeout(rules.limits.halfSent().toNanos(), TimeUnit.NANOSECONDS);
    tls.setCloseNotifyFlushTimeoutMillis(Connector.CLOSE_NOTIFY_MILLIS);
    tls.handshakeFuture()
        .addListener(
            done -> {
              boolean backend =
                  done.isSuccess()
                      && connection.flow.transport() == Transport.TLS
                      && credentials.isBackend(tls.engine().getSession());
              // A backend's calls would leave by this connection, so its address is not enough.
              if (done.isSuccess() && (backend || rules.backendAt(connection.flow) == null)) {
                connection.ready(null, backend);
                return;
              }
              boolean late = done.cause() instanceof SslHandshakeTimeoutException;
              telemetry.count(late ? Counter.LIMIT_HALF_SENT : Counter.TLS_FAILED);
              connection.close();
            });
    return tls;
  }

  /** Accepting fails for want of file descriptors, and would fail again at once. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    notices.tell(port.listener.toString(), "cannot accept: " + NettyTransport.reason(failure));
    context.channel().config().setAutoRead(false);
    context
        .executor()
        .schedule(() -> context.channel().config().setAutoRead(true), 100, TimeUnit.MILLISECONDS);
  }
}
