package org.sipweir.internal.net.udp;

import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transport.Addresses;

/**
 * Java's addresses to and from the kernel's, on a little-endian machine. It keeps those that it has
 * lately read, so that a known peer costs no allocation. Owned by one thread.
 *
 * <pre>
 *                0        2      4          8         24      28
 * sockaddr_in    family | port | address  | zeros |
 * sockaddr_in6   family | port | flow     | address | scope |
 * </pre>
 */
final class SocketAddresses {
  static final int LONGEST_BYTES = 28;

  private static final int IPV4_BYTES = 16;
  private static final short AF_INET = 2;
  private static final short AF_INET6 = 10;
  private static final int SLOT_BITS = 10;

  /** An address, and its bytes in three words. */
  private record Known(long head, long high, long low, InetSocketAddress address) {}

  private final @Nullable Known[] recent = new Known[1 << SLOT_BITS];

  /** Returns the length written. */
  int write(InetSocketAddress address, ByteBuffer to, int at) {
    to.putShort(at + 2, Short.reverseBytes((short) address.getPort()));
    if (address.getAddress() instanceof Inet4Address four) {

      to.putShort(at, AF_INET).putInt(at + 4, Integer.reverseBytes(Addresses.bitsOf(four)));
      return IPV4_BYTES;
    }
    var six = (Inet6Address) address.getAddress();
    to.putShort(at, AF_INET6).putInt(at + 4, 0).putInt(at + 24, six.getScopeId());
    to.putLong(at + 8, Long.reverseBytes(Addresses.high(six)));
    to.putLong(at + 16, Long.reverseBytes(Addresses.low(six)));
    return LONGEST_BYTES;
  }

  InetSocketAddress read(ByteBuffer from, int at) {
    boolean six = from.getShort(at) == AF_INET6;
    long head = ((long) from.getInt(at + (six ? 24 : 4)) << 32) | (from.getInt(at) & 0xffff_ffffL);
    long high = six ? from.getLong(at + 8) : 0;
    long low = six ? from.getLong(at + 16) : 0;
    int slot =
        (int) (((head + 31 * high + low) * 0x9e37_79b9_7f4a_7c15L) >>> (Long.SIZE - SLOT_BITS));
    Known known = recent[slot];
    if (known == null || known.head != head || known.high != high || known.low != low) {
      known = new Known(head, high, low, decode(from, at, six));
      recent[slot] = known;
    }
    return known.address;
  }

  private static InetSocketAddress decode(ByteBuffer from, int at, boolean six) {
    byte[] bytes = new byte[six ? 16 : 4];
    from.get(at + (six ? 8 : 4), bytes);
    int scope = six ? from.getInt(at + 24) : 0;
    return Addresses.of(bytes, scope, Character.reverseBytes(from.getChar(at + 2)));
  }
}
