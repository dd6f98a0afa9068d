package org.sipweir.internal.net.socket;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.haproxy.HAProxyCommand;
import io.netty.handler.codec.haproxy.HAProxyMessage;
import io.netty.handler.codec.haproxy.HAProxyMessageDecoder;
import io.netty.handler.codec.haproxy.HAProxyProxiedProtocol;
import io.netty.util.NetUtil;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Counter;

/**
 * Reads the header of HAProxy's PROXY protocol, version 1 or 2, with which a balancer's connection
 * begins. It then leaves the pipeline, and what follows goes to the handlers added meanwhile.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Netty returns a future from every call
final class ProxyHeader extends ChannelInboundHandlerAdapter {
  /** Extensions are not read. This is room for what cloud balancers add. */
  private static final int EXTENSION_BYTES = 2048;

  /** Exactly one of these is called. */
  interface Outcome {
    /**
     * Returns whether the connection may go on.
     *
     * @param source null if the balancer speaks for itself, as in a health check
     */
    boolean onSource(@Nullable InetSocketAddress source);

    /**
     * The connection has closed without a header.
     *
     * @param fault null if the peer closed it
     */
    void onEnd(@Nullable Counter fault);
  }

  private final Outcome outcome;
  private @Nullable Future<?> deadline;
  private boolean decided;

  private ProxyHeader(Outcome outcome) {
    this.outcome = outcome;
  }

  /** Begins to read from a registered channel. */
  static void await(Channel channel, Duration patience, Outcome outcome) {
    var header = new ProxyHeader(outcome);
    channel.pipeline().addLast(new HAProxyMessageDecoder(EXTENSION_BYTES), header);
    header.deadline =
        channel
            .eventLoop()
            .schedule(
                () -> header.end(channel, Counter.LIMIT_HALF_SENT),
                patience.toNanos(),
                TimeUnit.NANOSECONDS);
    channel.config().setAutoRead(true);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object read) {
    try {
      if (!decided && read instanceof HAProxyMessage header) {
        InetSocketAddress source = sourceOf(header);
        decide();
        if (outcome.onSource(source)) {
          context.pipeline().remove(this);
        } else {
          context.close();
        }
      }
    } finally {
      ReferenceCountUtil.release(read);
    }
  }

  private static @Nullable InetSocketAddress sourceOf(HAProxyMessage header) {
    HAProxyProxiedProtocol protocol = header.proxiedProtocol();
    if (header.command() == HAProxyCommand.LOCAL
        || (protocol != HAProxyProxiedProtocol.TCP4 && protocol != HAProxyProxiedProtocol.TCP6)) {
      return null;
    }
    InetAddress address = NetUtil.createInetAddressFromIpAddressString(header.sourceAddress());
    if (address == null || address.isAnyLocalAddress() || address.isMulticastAddress()) {
      throw new IllegalArgumentException("nothing connects from there");
    }
    return new InetSocketAddress(address, header.sourcePort());
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    // Health checks end with a reset.
    end(context.channel(), failure instanceof IOException ? null : Counter.BAD_PROXY_HEADER);
  }

  /** Not the close future: the decoder closes the channel before it says why. */
  @Override
  public void channelInactive(ChannelHandlerContext context) {
    end(context.channel(), null);
  }

  private void end(Channel channel, @Nullable Counter fault) {
    if (!decided) {
      decide();
      outcome.onEnd(fault);
      channel.close();
    }
  }

  private void decide() {
    decided = true;
    if (deadline != null) {
      deadline.cancel(false);
    }
  }
}
