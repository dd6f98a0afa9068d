package org.sipweir.internal.net.socket;

import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.ServerSocketChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.RejectedExecutionHandlers;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.util.Objects;
import org.sipweir.internal.net.udp.LinuxPort;

/** Netty's epoll transport where there is one, and its NIO transport elsewhere. */
enum NettyTransport {
  EPOLL,
  NIO;

  /** How long a loop may run handed-over work before it looks at its sockets again. */
  private static final int TASK_QUANTUM_MILLIS = 2;

  static NettyTransport best() {
    return LinuxPort.isAvailable() ? EPOLL : NIO;
  }

  /** A loop that runs {@code beforePoll} before each look at its sockets. */
  SingleThreadIoEventLoop newLoop(String name, Runnable beforePoll) {
    return new SingleThreadIoEventLoop(
        null,
        new DefaultThreadFactory(name),
        this == EPOLL ? EpollIoHandler.newFactory() : NioIoHandler.newFactory(),
        Integer.MAX_VALUE,
        RejectedExecutionHandlers.reject(),
        TASK_QUANTUM_MILLIS) {
      @Override
      protected int runIo() {
        beforePoll.run();
        return super.runIo();
      }
    };
  }

  ServerSocketChannel acceptor(InetSocketAddress local) {
    return this == EPOLL
        ? new EpollServerSocketChannel(family(local))
        : new NioServerSocketChannel(SelectorProvider.provider(), family(local));
  }

  SocketChannel stream(InetSocketAddress local) {
    return this == EPOLL
        ? new EpollSocketChannel(family(local))
        : new NioSocketChannel(SelectorProvider.provider(), family(local));
  }

  private static SocketProtocolFamily family(InetSocketAddress address) {
    return address.getAddress() instanceof Inet4Address
        ? SocketProtocolFamily.INET
        : SocketProtocolFamily.INET6;
  }

  /** Waits for a step of setting a socket up. Not for use on an event loop. */
  static void await(Future<?> step) throws IOException {
    if (!step.awaitUninterruptibly().isSuccess()) {
      throw new IOException(reason(step.cause()), step.cause());
    }
  }

  /** The innermost cause in a few words, without the name of the system call. */
  static String reason(Throwable failure) {
    Throwable cause = failure;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    return Objects.requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName())
        .replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", "")
        .replaceAll("\\p{Cntrl}", "?");
  }
}
