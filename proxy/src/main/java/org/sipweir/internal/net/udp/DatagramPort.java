package org.sipweir.internal.net.udp;

import io.netty.channel.IoEventLoop;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.SendFailure;

/** A bound UDP socket that never blocks. Once it is set up, one event loop owns it. */
public interface DatagramPort {
  /** The most datagrams that one {@link #receive} takes. */
  int BATCH = 32;

  int LARGEST_BYTES = 65_535;

  /** What each socket asks the kernel for, in either direction. */
  int KERNEL_BUFFER_BYTES = 4 << 20;

  long UNSTAMPED = 0;

  /** Hears what arrives. */
  interface Reader {
    /**
     * One datagram.
     *
     * @param bytes valid until this returns
     * @param arrivedEpochNanos the kernel's stamp on the wall clock, or {@link #UNSTAMPED}
     */
    void onDatagram(byte[] bytes, int length, InetSocketAddress sender, long arrivedEpochNanos);
  }

  /** Hears of datagrams that did not leave. It must not send. */
  interface Losses {
    /** The socket had no room, which says nothing about the peer. */
    void onNoRoom();

    /** The kernel refused one, which was sent with this callback. */
    void onRefused(@Nullable Consumer<SendFailure> onFailure);
  }

  InetSocketAddress localAddress();

  /** Has the loop run {@code onReadable} in each turn in which input waits. Call it there. */
  void watch(IoEventLoop loop, Runnable onReadable);

  /**
   * Passes on what has arrived, up to a {@link #BATCH}, and returns how many that was.
   *
   * @throws PortUnreachableException if ICMP has said that a connected peer's port is closed
   */
  int receive(Reader reader) throws IOException;

  /** Takes a copy of a datagram, which leaves at the next {@link #flush} or sooner. */
  void send(InetSocketAddress to, Span bytes, @Nullable Consumer<SendFailure> onFailure);

  void flush();

  /** How many datagrams the kernel has had no room for, if it tells. It wraps. */
  int drops();

  void close();
}
