package org.sipweir.internal.operate.admin;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.sipweir.internal.operate.metrics.History;
import org.sipweir.internal.operate.metrics.Recorder;
import org.slf4j.LoggerFactory;

/**
 * The admin port's HTTP server. It has a thread of its own, so that no client can delay a call. A
 * connection carries one small request and has a deadline, which bounds what a client can hold.
 */
public final class AdminServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 64;
  private static final int MAX_LINE_BYTES = 2_048;
  private static final int MAX_HEADER_BYTES = 16_384;
  private static final int MAX_BODY_BYTES = 4_096;

  private final EventLoopGroup thread =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("sipweir-admin", true), NioIoHandler.newFactory());
  private final ExecutorService changes =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("sipweir-change", true));

  /** The oldest first. Owned by the admin thread. */
  private final Set<Channel> connections = new LinkedHashSet<>();

  private final Channel port;
  private final Future<?> sampling;

  /** Opens the port. The exception's message is one clear line. */
  public AdminServer(Operations proxy, Recorder recorder) throws IOException {
    this(proxy, recorder, Duration.ofSeconds(15));
  }

  AdminServer(Operations proxy, Recorder recorder, Duration deadline) throws IOException {
    History history = new History(recorder, proxy.read().pool(), System.nanoTime());
    AdminRoutes routes = new AdminRoutes(proxy, recorder, history, changes);
    InetSocketAddress address = proxy.adminSettings().address();
    ChannelFuture bound =
        new ServerBootstrap()
            .group(thread)
            .channel(NioServerSocketChannel.class)
            .childOption(ChannelOption.ALLOCATOR, UnpooledByteBufAllocator.DEFAULT)
            // A client may close its sending half and still wait for the response.
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel connection) {
                    accept(connection, routes, deadline);
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    port = bound.channel();
    if (!bound.isSuccess()) {
      stopThreads();
      throw new IOException(
          "cannot open the admin port %s: %s; choose another with --admin"
              .formatted(NetUtil.toSocketAddressString(address), bound.cause().getMessage()),
          bound.cause());
    }
    sampling = thread.scheduleWithFixedDelay(() -> sample(proxy, history), 1, 1, SECONDS);
  }

  /** The address that was bound, with the port that was chosen if any would do. */
  public InetSocketAddress address() {
    return (InetSocketAddress) port.localAddress();
  }

  @Override
  public void close() {
    sampling.cancel(false);
    stopThreads();
  }

  private void stopThreads() {
    changes.shutdown();
    thread.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly(2, SECONDS);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // nothing is left to do if closing fails
  private void accept(Channel connection, AdminRoutes routes, Duration deadline) {
    // The oldest makes room, so that idle connections cannot lock a health check out.
    if (connections.size() >= MAX_CONNECTIONS) {
      Channel oldest = connections.iterator().next();
      connections.remove(oldest);
      oldest.close();
    }
    connections.add(connection);
    Future<?> timeout =
        thread.schedule(() -> connection.close(), deadline.toMillis(), MILLISECONDS);
    connection
        .closeFuture()
        .addListener(
            closed -> {
              timeout.cancel(false);
              connections.remove(connection);
            });
    connection
        .pipeline()
        .addLast(
            new HttpServerCodec(MAX_LINE_BYTES, MAX_HEADER_BYTES, MAX_BODY_BYTES),
            new HttpObjectAggregator(MAX_BODY_BYTES, true),
            new Exchange(routes));
  }

  private static void sample(Operations proxy, History history) {
    try {
      history.sample(proxy.read().pool(), System.nanoTime());
    } catch (RuntimeException e) { // which would otherwise end the sampling without a word
      LoggerFactory.getLogger(AdminServer.class).error("cannot sample the status", e);
    }
  }
}
