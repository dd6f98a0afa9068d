package org.sipweir.internal.net.udp;

import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.nio.NioIoHandle;
import io.netty.channel.nio.NioIoOps;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.net.SocketOption;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.SendFailure;

/** The JDK's socket, which works everywhere, with a system call for each datagram. */
public final class NioPort implements DatagramPort {
  private final DatagramChannel channel;
  private final InetSocketAddress local;
  private final Losses losses;
  private final ByteBuffer input = ByteBuffer.allocate(LARGEST_BYTES);
  private final ByteBuffer output = ByteBuffer.allocateDirect(LARGEST_BYTES);

  private NioPort(DatagramChannel channel, InetSocketAddress local, Losses losses) {
    this.channel = channel;
    this.local = local;
    this.losses = losses;
  }

  public static NioPort bind(InetSocketAddress address, Losses losses) throws IOException {
    var channel =
        DatagramChannel.open(
            address.getAddress() instanceof Inet4Address
                ? StandardProtocolFamily.INET
                : StandardProtocolFamily.INET6);
    try {
      enlarge(channel, StandardSocketOptions.SO_RCVBUF);
      enlarge(channel, StandardSocketOptions.SO_SNDBUF);
      channel.bind(address).configureBlocking(false);
      return new NioPort(channel, (InetSocketAddress) channel.getLocalAddress(), losses);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /** Linux gives as much as it allows, but the BSDs refuse a wish for more. */
  private static void enlarge(DatagramChannel channel, SocketOption<Integer> buffer)
      throws IOException {
    for (int bytes = KERNEL_BUFFER_BYTES; ; bytes /= 2) {
      try {
        channel.setOption(buffer, bytes);
        return;
      } catch (SocketException tooMuch) {
        if (bytes <= LARGEST_BYTES) {
          throw tooMuch;
        }
      }
    }
  }

  /** The same socket, for another loop to send by. */
  public NioPort share(Losses others) {
    return new NioPort(channel, local, others);
  }

  @Override
  public InetSocketAddress localAddress() {
    return local;
  }

  @Override
  public void watch(IoEventLoop loop, Runnable onReadable) {
    var handle =
        new NioIoHandle() {
          @Override
          public SelectableChannel selectableChannel() {
            return channel;
          }

          @Override
          public void handle(IoRegistration unused, IoEvent event) {
            onReadable.run();
          }

          @Override
          public void close() {
            NioPort.this.close();
          }
        };
    loop.register(handle).syncUninterruptibly().getNow().submit(NioIoOps.READ);
  }

  @Override
  public int receive(Reader reader) throws IOException {
    int count = 0;
    while (count < BATCH && channel.receive(input.clear()) instanceof InetSocketAddress sender) {
      count++;
      reader.onDatagram(input.array(), input.position(), sender, UNSTAMPED);
    }
    return count;
  }

  @Override
  public void send(InetSocketAddress to, Span bytes, @Nullable Consumer<SendFailure> onFailure) {
    if (bytes.length() > LARGEST_BYTES) {
      losses.onRefused(onFailure);
      return;
    }
    bytes.copyTo(output.clear());
    try {
      if (channel.send(output.flip(), to) < bytes.length()) {
        losses.onNoRoom();
      }
    } catch (IOException | UnsupportedAddressTypeException e) {
      losses.onRefused(onFailure);
    }
  }

  @Override
  public void flush() {}

  @Override
  public int drops() {
    return 0;
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
