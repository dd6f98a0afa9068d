package org.sipweir.internal.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.UnixChannelOption;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/** One of the sockets bound to a UDP listener's address. Owned by one loop. */
@SuppressWarnings("FutureReturnValueIgnored") // Netty returns a future from every call
final class UdpSocket extends ChannelInboundHandlerAdapter implements Loop.Batched {
  private static final int KERNEL_BUFFER_BYTES = 4 << 20;
  private static final int UNSENT_BYTES = 1 << 20;

  private final Loop loop;
  private final Supplier<SocketRules> inForce;
  private final ListenerSockets port;
  private final DatagramChannel channel;
  private final Lag.Input input;

  /** Recent senders, so that a trunk's transactions share one flow instead of keeping one each. */
  private final @Nullable Flow[] recent = new Flow[256];

  private int batchSize;
  private boolean busy;
  private boolean unflushed;

  /** Takes over a channel from {@link #bind}. */
  UdpSocket(
      Loop loop, ListenerSockets port, DatagramChannel channel, Supplier<SocketRules> inForce) {
    this.loop = loop;
    this.inForce = inForce;
    this.port = port;
    this.channel = channel;
    this.input = loop.lag.new Input();
  }

  /**
   * Binds a channel, which reads nothing yet.
   *
   * @param first whether the port must be free. SO_REUSEPORT is then set only after the bind, so
   *     that a port which another process shares out is still found busy.
   */
  static DatagramChannel bind(
      NettyTransport io, Loop loop, InetSocketAddress address, boolean first) throws IOException {
    DatagramChannel channel = io.datagram(address);
    ChannelConfig config = channel.config();
    config.setAutoRead(false);
    config.setWriteBufferWaterMark(new WriteBufferWaterMark(UNSENT_BYTES / 2, UNSENT_BYTES));
    config.setOption(ChannelOption.SO_RCVBUF, KERNEL_BUFFER_BYTES);
    config.setOption(ChannelOption.SO_SNDBUF, KERNEL_BUFFER_BYTES);
    config.setOption(EpollChannelOption.MAX_DATAGRAM_PAYLOAD_SIZE, ReadBuffer.DATAGRAM_BYTES);
    config.setOption(UnixChannelOption.SO_REUSEPORT, !first);
    NettyTransport.await(loop.executor.register(channel));
    try {
      NettyTransport.await(channel.bind(address));
    } catch (IOException e) {
      channel.close();
      throw e;
    }
    config.setOption(UnixChannelOption.SO_REUSEPORT, true);
    return channel;
  }

  void startReading() {
    // NIO fills one buffer for each datagram before it passes any on, so it cannot reuse one.
    channel
        .config()
        .setRecvByteBufAllocator(
            channel instanceof EpollDatagramChannel
                ? loop.readBuffer.datagrams(() -> busy)
                : new FixedRecvByteBufAllocator(ReadBuffer.DATAGRAM_BYTES)
                    .maxMessagesPerRead(ReadBuffer.MANY_DATAGRAMS));
    channel.pipeline().addLast(this);
    channel.config().setAutoRead(true);
  }

  void close() {
    channel.close();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object read) {
    DatagramPacket packet = (DatagramPacket) read;
    byte[] bytes = ByteBufUtil.getBytes(packet.content());
    Flow flow = flowFrom(packet.sender());
    packet.release();
    batchSize++;
    receive(bytes, flow);
  }

  private void receive(byte[] bytes, Flow flow) {
    SocketRules rules = inForce.get();
    if (KeepAlives.isBlank(bytes)) {
      loop.count(Counter.KEEP_ALIVE);
      return;
    }
    byte[] stun = KeepAlives.answerStun(bytes, flow.remote());
    if (stun != null) {
      boolean heard = !port.implicit && rules.policy.hears(flow.remote().getAddress());
      loop.count(heard ? Counter.KEEP_ALIVE : Counter.DENIED);
      if (heard) {
        send(loop, flow.remote(), stun, null);
      }
      return;
    }
    SipMessage message =
        bytes.length > rules.limits.messageBytes()
            ? loop.scanner.scanRefused(
                bytes, bytes.length, rules.limits.headers(), Defect.TOO_LARGE)
            : loop.scanner.scan(bytes, bytes.length, rules.limits.headers());
    if (port.implicit && message.isRequest() && !rules.isBackendHost(flow)) {
      loop.count(Counter.DENIED);
    } else {
      loop.deliver(message, flow, false);
    }
  }

  private Flow flowFrom(InetSocketAddress sender) {
    int slot = sender.hashCode() & (recent.length - 1);
    Flow flow = recent[slot];
    if (flow == null || !flow.remote().equals(sender)) {
      flow = new Flow(port.listener, sender);
      recent[slot] = flow;
    }
    return flow;
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    int places = busy ? ReadBuffer.MANY_DATAGRAMS : ReadBuffer.FEW_DATAGRAMS;
    input.onRead(batchSize >= places, System.nanoTime());
    loop.moreWaiting |= batchSize >= places;
    busy = batchSize >= ReadBuffer.FEW_DATAGRAMS;
    batchSize = 0;
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    InetSocketAddress peer = channel.remoteAddress();
    if (failure instanceof PortUnreachableException && peer != null) {
      loop.deliverUnreachable(new Flow(port.listener, peer));
    } else if (failure instanceof IOException) {
      loop.count(Counter.SEND_FAILED);
    } else {
      loop.bug(failure);
    }
  }

  /**
   * Called on the loop {@code from}, which hears of a failure. Lack of room here is none: it says
   * nothing about the peer, and SIP's timers make up for the lost datagram.
   */
  void send(
      Loop from, InetSocketAddress to, byte[] message, @Nullable Consumer<SendFailure> onFailure) {
    if (from == loop) {
      write(from, to, message, onFailure);
    } else {
      loop.offer(message.length, () -> write(from, to, message, onFailure));
    }
  }

  private void write(
      Loop from, InetSocketAddress to, byte[] message, @Nullable Consumer<SendFailure> onFailure) {
    if (!channel.isWritable()) {
      loop.count(Counter.SEND_FAILED);
      return;
    }
    ChannelPromise promise = channel.voidPromise();
    if (onFailure != null) {
      promise = channel.newPromise();
      promise.addListener(
          sent -> {
            if (!sent.isSuccess()) {
              from.sendFailed(onFailure, SendFailure.UNREACHABLE);
            }
          });
    }
    ByteBuf content = channel.alloc().directBuffer(message.length).writeBytes(message);
    channel.write(new DatagramPacket(content, to), promise);
    boolean first = !unflushed;
    unflushed = true;
    loop.gathered(this, first, message.length);
  }

  @Override
  public void flush() {
    unflushed = false;
    channel.flush();
  }
}
