package org.sipweir.internal.net.udp;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import io.netty.channel.ChannelException;
import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.unix.FileDescriptor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.SendFailure;

/** A socket that epoll watches, and that is read and written a batch to a system call. */
public final class LinuxPort implements DatagramPort {
  private static final int SO_TIMESTAMPNS = 35;
  private static final int SO_ATTACH_REUSEPORT_CBPF = 51;
  private static final int SO_MEMINFO = 55;
  private static final int MEMINFO_DROPS = 8 * Integer.BYTES;

  private final boolean ipv6;
  private final LinuxSocket socket;
  private final ReceiveBatch input;
  private final Losses losses;
  private final ByteBuffer memoryInfo =
      ByteBuffer.allocate(MEMINFO_DROPS + Integer.BYTES).order(ByteOrder.nativeOrder());

  /** Made at the first send, since some sockets only read. */
  private @Nullable SendBatch output;

  private @Nullable IoRegistration registration;

  private LinuxPort(boolean ipv6, ReceiveBatch input, Losses losses) throws IOException {
    try {
      socket =
          LinuxSocket.newSocketDgram(ipv6 ? SocketProtocolFamily.INET6 : SocketProtocolFamily.INET);
    } catch (ChannelException e) {
      throw new IOException(e);
    }
    this.ipv6 = ipv6;
    this.input = input;
    this.losses = losses;
  }

  /** Whether the native libraries load, and the kernel allows their calls. */
  public static boolean isAvailable() {
    try {
      return Epoll.isAvailable() && Libc.allowsBatches();
    } catch (LinkageError | SecurityException e) {
      return false;
    }
  }

  /**
   * Binds a socket, to whose port more can then be bound.
   *
   * @param first whether the port must be free. SO_REUSEPORT is then set only after the bind, so
   *     that a port which another process shares out is still found busy.
   */
  public static LinuxPort bind(
      InetSocketAddress address, boolean first, ReceiveBatch input, Losses losses)
      throws IOException {
    var port = new LinuxPort(!(address.getAddress() instanceof Inet4Address), input, losses);
    try {
      port.socket.setReceiveBufferSize(KERNEL_BUFFER_BYTES);
      port.socket.setSendBufferSize(KERNEL_BUFFER_BYTES);
      port.socket.setIntOpt(Libc.SOL_SOCKET, SO_TIMESTAMPNS, 1);
      port.socket.setReusePort(!first);
      port.socket.bind(address);
      port.socket.setReusePort(true);
      return port;
    } catch (IOException | ChannelException e) {
      port.close();
      throw new IOException(e);
    }
  }

  public void limitQueue(int bytes) throws IOException {
    socket.setReceiveBufferSize(bytes);
  }

  /** From now on it gets all that this peer sends to the port, and nothing else. */
  public void connect(InetSocketAddress peer) throws IOException {
    socket.connect(peer);
  }

  /**
   * Tells the kernel how to choose among all the sockets of this port. For any thread.
   *
   * @return false if it refuses, and so goes on as before
   */
  public boolean steer(Diversion diversion, int loops) {
    return attach(SteeringProgram.of(diversion, loops, ipv6, true))
        || attach(SteeringProgram.of(diversion, loops, ipv6, false));
  }

  boolean attach(Bpf program) {
    if (!socket.isOpen()) {
      return false;
    }
    long[] instructions = program.instructions();
    try (var code = new Memory((long) instructions.length * Long.BYTES)) {
      code.write(0, instructions, 0, instructions.length);
      ByteBuffer sockFprog = ByteBuffer.allocate(2 * Long.BYTES).order(ByteOrder.nativeOrder());
      sockFprog.putLong(instructions.length).putLong(Pointer.nativeValue(code));
      socket.setRawOpt(Libc.SOL_SOCKET, SO_ATTACH_REUSEPORT_CBPF, sockFprog.flip());
      return true;
    } catch (IOException | ChannelException refused) {
      return false;
    }
  }

  @Override
  public InetSocketAddress localAddress() {
    return socket.localAddress();
  }

  @Override
  public void watch(IoEventLoop loop, Runnable onReadable) {
    var handle =
        new EpollIoHandle() {
          @Override
          public FileDescriptor fd() {
            return socket;
          }

          @Override
          public void handle(IoRegistration unused, IoEvent event) {
            onReadable.run();
          }

          @Override
          public void close() {
            LinuxPort.this.close();
          }
        };
    registration = loop.register(handle).syncUninterruptibly().getNow();
    registration.submit(EpollIoOps.EPOLLIN);
  }

  @Override
  public int receive(Reader reader) throws IOException {
    // Once it is closed, its number may be another socket's.
    return socket.isOpen() ? input.receive(socket.intValue(), reader) : 0;
  }

  @Override
  public void send(InetSocketAddress to, Span bytes, @Nullable Consumer<SendFailure> onFailure) {
    if (!socket.isOpen()) {
      losses.onRefused(onFailure);
      return;
    }
    if (output == null) {
      output = new SendBatch(socket.intValue(), losses);
    }
    output.add(to, bytes, onFailure);
  }

  @Override
  public void flush() {
    if (output != null) {
      output.flush();
    }
  }

  @Override
  public int drops() {
    try {
      socket.getRawOpt(Libc.SOL_SOCKET, SO_MEMINFO, memoryInfo.clear());
      return memoryInfo.getInt(MEMINFO_DROPS);
    } catch (IOException | ChannelException tooOld) {
      return 0;
    }
  }

  @Override
  public void close() {
    flush();
    if (registration != null) {
      registration.cancel();
    }
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
