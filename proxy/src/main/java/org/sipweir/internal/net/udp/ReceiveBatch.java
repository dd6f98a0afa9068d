package org.sipweir.internal.net.udp;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;

/** Reads with recvmmsg. All the ports of a loop share one, so a reader must not read. */
public final class ReceiveBatch {
  /** Not a power of two, or the start of every datagram would compete for the same cache lines. */
  private static final int PLACE_BYTES = (64 << 10) + 1088;

  private final MessageVector vector = new MessageVector(DatagramPort.BATCH * PLACE_BYTES);

  private final byte[] bytes = new byte[DatagramPort.LARGEST_BYTES];

  public ReceiveBatch() {
    for (int place = 0; place < DatagramPort.BATCH; place++) {
      vector.point(place, place * PLACE_BYTES, bytes.length);
      vector.clear(place);
    }
  }

  /** As {@link DatagramPort#receive}. */
  int receive(int socket, DatagramPort.Reader reader) throws IOException {
    int count = Libc.recvmmsg(socket, vector.addressOf(0), DatagramPort.BATCH, 0, 0);
    if (count < 0) {
      int errno = Libc.errno();
      return switch (errno) {
        case Libc.EAGAIN, Libc.EINTR -> 0;
        case Libc.ECONNREFUSED -> throw new PortUnreachableException();
        default -> throw new IOException("recvmmsg failed with error " + errno);
      };
    }
    for (int place = 0; place < count; place++) {
      int length = vector.get(place, place * PLACE_BYTES, bytes);
      InetSocketAddress sender = vector.sender(place);
      long arrived = vector.arrivedEpochNanos(place);
      vector.clear(place);
      reader.onDatagram(bytes, length, sender, arrived);
    }
    return count;
  }
}
