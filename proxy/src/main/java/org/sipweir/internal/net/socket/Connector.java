package org.sipweir.internal.net.socket;

import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelOption;
import io.netty.channel.ConnectTimeoutException;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.SslHandler;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Transport;

/** Opens connections, each on the loop that first had something to send on its flow. */
@SuppressWarnings("FutureReturnValueIgnored") // Netty returns a future from every call
final class Connector {
  static final int CLOSE_NOTIFY_MILLIS = 100;

  /** Short attempts, one after another: the kernel's own would back off from a server's return. */
  private static final int ATTEMPT_MILLIS = 2500;

  /** A detour has UDP to fall back on, so it waits no longer than a lost datagram would. */
  private static final int DETOUR_MILLIS = 500;

  private final NettyTransport io;
  private final ConnectionTable connections;
  private final Supplier<SocketRules> inForce;
  private final Notices notices;

  Connector(
      NettyTransport io,
      ConnectionTable connections,
      Supplier<SocketRules> inForce,
      Notices notices) {
    this.io = io;
    this.connections = connections;
    this.inForce = inForce;
    this.notices = notices;
  }

  /** The flow's connection, which may be under way, or null if a limit forbids one. */
  @Nullable Connection connect(Loop loop, Flow flow) {
    ResolvedBackend backend = inForce.get().backendAt(flow.home());
    if (backend != null) {
      connections.reserveForBackend(flow);
    } else {
      Counter limit = connections.reserve(flow, false);
      if (limit != null) {
        loop.count(limit);
        return null;
      }
    }
    // The backend's own flow carries the name that its certificate must have.
    var connection =
        new Connection(
            backend == null || flow.isDetour() ? flow : backend.flow(),
            loop,
            connections,
            backend != null);
    Connection earlier = connections.addUnlessPresent(flow, connection);
    if (earlier != null) {
      return earlier;
    }
    loop.execute(new Opening(connection, backend)::attempt);
    return connection;
  }

  /**
   * The options of every connection, accepted ones too.
   *
   * @param decoded whether a handler keeps bytes from one read to the next, as TLS does, and so
   *     cannot use the loop's buffer
   */
  static void configure(SocketChannel channel, Loop loop, boolean decoded) {
    ChannelConfig config = channel.config();
    config.setAutoRead(false);
    config.setOption(ChannelOption.TCP_NODELAY, true);
    config.setOption(ChannelOption.SO_KEEPALIVE, true);
    config.setOption(EpollChannelOption.TCP_USER_TIMEOUT, (int) Connection.PATIENCE.toMillis());
    config.setRecvByteBufAllocator(
        decoded
            ? new FixedRecvByteBufAllocator(ReadBuffer.STREAM_BYTES).maxMessagesPerRead(1)
            : loop.readBuffer.streams());
  }

  /** The opening of one connection, on its loop. */
  private final class Opening {
    private final Connection connection;
    private final @Nullable ResolvedBackend backend;
    private final long deadlineNanos = System.nanoTime() + Connection.PATIENCE.toNanos();

    Opening(Connection connection, @Nullable ResolvedBackend backend) {
      this.connection = connection;
      this.backend = backend;
    }

    void attempt() {
      var local = new InetSocketAddress(connection.flow.listener().bound().getAddress(), 0);
      SocketChannel channel;
      try {
        channel = io.stream(local);
      } catch (ChannelException e) {
        giveUp("cannot connect: " + NettyTransport.reason(e));
        return;
      }
      configure(channel, connection.loop, connection.flow.transport().isSecure());
      channel
          .config()
          .setConnectTimeoutMillis(connection.flow.isDetour() ? DETOUR_MILLIS : ATTEMPT_MILLIS);
      connection.loop.executor.register(channel);
      channel
          .connect(connection.flow.remote(), local)
          .addListener(done -> attempted(channel, done.cause()));
    }

    private void attempted(SocketChannel channel, @Nullable Throwable failure) {
      if (failure != null || connection.isClosed()) {
        channel.close();
        if (failure instanceof ConnectTimeoutException
            && !connection.isClosed()
            && !connection.flow.isDetour()
            && System.nanoTime() - deadlineNanos < 0) {
          attempt();
        } else if (failure != null) {
          giveUp("cannot connect: " + NettyTransport.reason(failure));
        }
      } else if (connection.flow.remote().equals(channel.localAddress())) {
        // With nothing listening on a local port, TCP can pick that port and connect it to itself.
        channel.close();
        giveUp("cannot connect: Connection refused");
      } else if (connection.flow.transport() == Transport.TLS) {
        handshake(channel);
      } else {
        connection.attach(channel);
        connection.ready(null, false);
      }
    }

    private void handshake(SocketChannel channel) {
      Credentials credentials = inForce.get().credentials;
      if (credentials == null) {
        channel.close();
        giveUp("TLS is no longer configured");
        return;
      }
      InetSocketAddress remote = connection.flow.remote();
      var tls = new SslHandler(credentials.connecting(remote.getHostString(), remote.getPort()));
      tls.setHandshakeTimeout(Connection.PATIENCE.toNanos(), TimeUnit.NANOSECONDS);
      tls.setCloseNotifyFlushTimeoutMillis(CLOSE_NOTIFY_MILLIS);
      tls.handshakeFuture()
          .addListener(
              done -> {
                if (done.isSuccess()) {
                  connection.ready(
                      Credentials.identity(tls.engine().getSession()), backend != null);
                } else {
                  connection.loop.count(Counter.TLS_FAILED);
                  giveUp("TLS handshake failed: " + NettyTransport.reason(done.cause()));
                }
              });
      channel.pipeline().addLast(tls);
      connection.attach(channel);
    }

    private void giveUp(String why) {
      if (backend != null && !connection.flow.isDetour()) {
        notices.tell(backend.name(), why);
      }
      connection.close();
    }
  }
}
