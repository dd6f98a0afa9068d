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
    SocketRules rules = inForce.get();
    if (remote == null || !admits(new Flow(port.listener, remote), rules)) {
      channel.unsafe().closeForcibly();
      return;
    }
    nextLoop = (nextLoop + 1) % loops.size();
    Loop loop = loops.get(nextLoop);
    var connection = new Connection(new Flow(port.listener, remote), loop, connections, false);
    loop.execute(() -> open(channel, connection, rules));
  }

  private boolean admits(Flow flow, SocketRules rules) {
    Counter refusal = refusal(flow, rules);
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
    if (flow.transport() == Transport.TLS
        && (rules.credentials == null || !rules.credentials.canAccept())) {
      return Counter.TLS_FAILED;
    }
    return connections.reserve(flow, backend);
  }

  private void open(SocketChannel channel, Connection connection, SocketRules rules) {
    try {
      Connector.configure(channel, connection);
      channel.config().setOption(ChannelOption.SO_SNDBUF, KERNEL_SEND_BYTES);
    } catch (RuntimeException alreadyReset) {
      channel.unsafe().closeForcibly();
      connection.close();
      return;
    }
    boolean secure = connection.flow.transport() == Transport.TLS;
    if (secure) {
      channel.pipeline().addLast(handshake(connection, rules));
    }
    connection.loop.executor.register(channel);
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
                  done.isSuccess() && credentials.isBackend(tls.engine().getSession());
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
