package org.sipweir.internal.net.udp;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.SendFailure;

/** The datagrams that one socket is about to send with sendmmsg, packed end to end. */
final class SendBatch {
  private final MessageVector vector = new MessageVector(DatagramPort.LARGEST_BYTES);
  private final List<@Nullable Consumer<SendFailure>> callbacks = new ArrayList<>();
  private final int socket;
  private final DatagramPort.Losses losses;
  private int usedBytes;

  SendBatch(int socket, DatagramPort.Losses losses) {
    this.socket = socket;
    this.losses = losses;
  }

  void add(InetSocketAddress to, Span bytes, @Nullable Consumer<SendFailure> onFailure) {
    int length = bytes.length();
    if (length > DatagramPort.LARGEST_BYTES) {
      losses.onRefused(onFailure);
      return;
    }
    if (callbacks.size() == DatagramPort.BATCH || usedBytes + length > DatagramPort.LARGEST_BYTES) {
      flush();
    }
    vector.put(callbacks.size(), usedBytes, to, bytes);
    callbacks.add(onFailure);
    usedBytes += length;
  }

  /** The call stops at a datagram that fails, and gives its error only when that comes first. */
  void flush() {
    for (int next = 0; next < callbacks.size(); ) {
      int sent = Libc.sendmmsg(socket, vector.addressOf(next), callbacks.size() - next, 0);
      if (sent > 0) {
        next += sent;
        continue;
      }
      int errno = Libc.errno();
      if (errno == Libc.EAGAIN || errno == Libc.ENOBUFS) {
        losses.onNoRoom();
      } else {
        losses.onRefused(callbacks.get(next));
      }
      next++;
    }
    callbacks.clear();
    usedBytes = 0;
  }
}
