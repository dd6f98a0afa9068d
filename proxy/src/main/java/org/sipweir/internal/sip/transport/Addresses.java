package org.sipweir.internal.sip.transport;

import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import org.sipweir.internal.sip.message.Text;

/**
 * IP addresses as bits and as text, without allocating. The JDK gives an IPv6 address's bits only
 * as a copy, so each thread remembers those of the addresses that it has lately made or asked
 * about.
 */
public final class Addresses {
  private static final int IPV6_BYTES = 16;
  private static final int GROUPS = IPV6_BYTES / Character.BYTES;

  private static final ThreadLocal<RecentAddresses<ByteBuffer>> IPV6 =
      ThreadLocal.withInitial(
          () ->
              new RecentAddresses<>(
                  () -> ByteBuffer.allocate(IPV6_BYTES),
                  (address, bytes) -> bytes.put(0, address.getAddress())));

  private Addresses() {}

  /** An IPv4 address's hash code is its bits, which getAddress() would copy to a new array. */
  public static int bitsOf(Inet4Address address) {
    return address.hashCode();
  }

  /** The first 64 bits. An IPv4 address is filled up with zeros. */
  public static long high(InetAddress address) {
    return address instanceof Inet4Address four
        ? (long) bitsOf(four) << Integer.SIZE
        : IPV6.get().get(address).getLong(0);
  }

  /** The last 64 bits. */
  public static long low(InetAddress address) {
    return address instanceof Inet4Address ? 0 : IPV6.get().get(address).getLong(Long.BYTES);
  }

  /** Writes an address as SIP does, but IPv6 without brackets. */
  public static void writeText(InetAddress address, Text out) {
    if (address instanceof Inet4Address four) {
      int bits = bitsOf(four);
      out.addNumber(bits >>> 24).add('.').addNumber(bits >> 16 & 0xff).add('.');
      out.addNumber(bits >> 8 & 0xff).add('.').addNumber(bits & 0xff);
    } else {
      writeGroups(IPV6.get().get(address), out);
    }
  }

  /** The first of the longest runs of zeros is left out, unless it is one group (RFC 5952). */
  private static void writeGroups(ByteBuffer bytes, Text out) {
    int gapStart = 0;
    int gapEnd = 0;
    for (int group = 0, zeros = 0; group < GROUPS; group++) {
      zeros = bytes.getChar(2 * group) == 0 ? zeros + 1 : 0;
      if (zeros > Math.max(1, gapEnd - gapStart)) {
        gapEnd = group + 1;
        gapStart = gapEnd - zeros;
      }
    }
    for (int group = 0; group < GROUPS; group++) {
      if (group < gapStart || group >= gapEnd) {
        writeGroup(bytes.getChar(2 * group), out.add(group == 0 || group == gapEnd ? "" : ":"));
      } else if (group == gapStart) {
        out.add("::");
      }
    }
  }

  private static void writeGroup(int bits, Text out) {
    if (bits > 0xf) {
      writeGroup(bits >> 4, out);
    }
    out.add(Character.forDigit(bits & 0xf, 16));
  }

  /** Writes an address and port for {@link #read}. A host name is left out. */
  public static void write(InetSocketAddress peer, Text out) {
    out.addBinary(peer.getPort(), Character.BYTES);
    if (peer.getAddress() instanceof Inet6Address six) {
      out.addBinary(IPV6_BYTES, 1).addBinary(high(six), Long.BYTES).addBinary(low(six), Long.BYTES);
      out.addBinary(six.getScopeId(), Integer.BYTES);
    } else {
      out.addBinary(Integer.BYTES, 1)
          .addBinary(bitsOf((Inet4Address) peer.getAddress()), Integer.BYTES);
    }
  }

  public static InetSocketAddress read(ByteBuffer written) {
    int port = written.getChar();
    byte[] bytes = new byte[written.get()];
    written.get(bytes);
    return of(bytes, bytes.length == Integer.BYTES ? 0 : written.getInt(), port);
  }

  /** From 4 or 16 bytes; {@code scope} is 0 unless a link-local IPv6 address has one. */
  public static InetSocketAddress of(byte[] bytes, int scope, int port) {
    try {
      InetAddress address =
          scope == 0
              ? InetAddress.getByAddress(bytes)
              : Inet6Address.getByAddress(null, bytes, scope);
      if (address instanceof Inet6Address) {
        IPV6.get().enter(address).put(0, bytes);
      }
      return new InetSocketAddress(address, port);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("an address of " + bytes.length + " bytes", e);
    }
  }
}
