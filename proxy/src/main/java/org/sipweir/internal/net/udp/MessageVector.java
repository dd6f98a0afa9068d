package org.sipweir.internal.net.udp;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.sipweir.internal.sip.message.Span;

/**
 * The native memory that recvmmsg and sendmmsg work on: a {@code struct mmsghdr} for each place,
 * then what each of those points to, then the datagrams' bytes. Pages that no datagram has reached
 * take no memory. It is freed when it is collected.
 *
 * <pre>
 *          0      8         16    24       32        40            48      56       64
 * header   name | namelen | iov | iovlen | control | controllen  | flags | length |
 *
 *          0      8        16         48        64        72            80
 * parts    base | length | sockaddr | cmsghdr | seconds | nanoseconds |
 * </pre>
 */
final class MessageVector {
  private static final int HEADER_BYTES = 64;
  private static final int NAME = 0;
  private static final int NAME_LENGTH = 8;
  private static final int IOV = 16;
  private static final int IOV_COUNT = 24;
  private static final int CONTROL = 32;
  private static final int CONTROL_LENGTH = 40;
  private static final int LENGTH = 56;

  private static final int PARTS_BYTES = 80;
  private static final int DATA_BASE = 0;
  private static final int DATA_LENGTH = 8;
  private static final int ADDRESS = 16;
  private static final int STAMP = 48;
  private static final int STAMP_SECONDS = 64;
  private static final int STAMP_NANOS = 72;
  private static final int STAMP_BYTES = 32;

  private static final int FIRST_PARTS = DatagramPort.BATCH * HEADER_BYTES;
  private static final int FIRST_DATA = FIRST_PARTS + DatagramPort.BATCH * PARTS_BYTES;

  private final SocketAddresses peers = new SocketAddresses();
  private final Memory memory;
  private final long base;
  private final ByteBuffer view;

  MessageVector(int dataBytes) {
    memory = new Memory((long) FIRST_DATA + dataBytes);
    memory.clear(FIRST_DATA);
    base = Pointer.nativeValue(memory);
    view = memory.getByteBuffer(0, memory.size());
    for (int place = 0; place < DatagramPort.BATCH; place++) {
      view.putLong(header(place) + NAME, base + parts(place) + ADDRESS);
      view.putLong(header(place) + IOV, base + parts(place) + DATA_BASE);
      view.putLong(header(place) + IOV_COUNT, 1);
      view.putLong(header(place) + CONTROL, base + parts(place) + STAMP);
    }
  }

  /** What the system call is given, to begin at this place. */
  long addressOf(int place) {
    return base + header(place);
  }

  /** Gives a place its part of the bytes. */
  void point(int place, int offset, int length) {
    view.putLong(parts(place) + DATA_BASE, base + FIRST_DATA + offset);
    view.putLong(parts(place) + DATA_LENGTH, length);
  }

  /** Makes a place ready to receive. The kernel overwrites these lengths with what it used. */
  void clear(int place) {
    view.putInt(header(place) + NAME_LENGTH, SocketAddresses.LONGEST_BYTES);
    view.putLong(header(place) + CONTROL_LENGTH, STAMP_BYTES);
  }

  /** Copies out what a place has received at this offset, and returns its length. */
  int get(int place, int offset, byte[] to) {
    int length = view.getInt(header(place) + LENGTH);
    view.get(FIRST_DATA + offset, to, 0, length);
    return length;
  }

  InetSocketAddress sender(int place) {
    return peers.read(view, parts(place) + ADDRESS);
  }

  /** The only control message that a socket may have asked for is SO_TIMESTAMPNS. */
  long arrivedEpochNanos(int place) {
    return view.getLong(header(place) + CONTROL_LENGTH) < STAMP_BYTES
        ? DatagramPort.UNSTAMPED
        : view.getLong(parts(place) + STAMP_SECONDS) * 1_000_000_000
            + view.getLong(parts(place) + STAMP_NANOS);
  }

  /** Makes a place ready to send. */
  void put(int place, int offset, InetSocketAddress to, Span bytes) {
    bytes.copyTo(view.position(FIRST_DATA + offset));
    point(place, offset, bytes.length());
    view.putInt(header(place) + NAME_LENGTH, peers.write(to, view, parts(place) + ADDRESS));
  }

  private static int header(int place) {
    return place * HEADER_BYTES;
  }

  private static int parts(int place) {
    return FIRST_PARTS + place * PARTS_BYTES;
  }
}
