package org.sipweir.internal.sip.transport;

import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import org.sipweir.internal.sip.message.Text;

/** IP addresses as bits and as text. Nothing here allocates for IPv4. */
public final class Addresses {
  private Addresses() {}

  /** An IPv4 address's hash code is its bits, which getAddress() would copy to a new array. */
  public static int bitsOf(Inet4Address address) {
    return address.hashCode();
  }

  /** Writes an address as SIP does, but IPv6 without brackets. */
  public static void writeText(InetAddress address, Text out) {
    if (address instanceof Inet4Address four) {
      int bits = bitsOf(four);
      out.addNumber(bits >>> 24).add('.').addNumber(bits >> 16 & 0xff).add('.');
      out.addNumber(bits >> 8 & 0xff).add('.').addNumber(bits & 0xff);
    } else {
      out.add(NetUtil.toAddressString(address));
    }
  }

  /** Writes an address and port for {@link #read}. A host name is left out. */
  public static void write(InetSocketAddress peer, Text out) {
    out.addBinary(peer.getPort(), Character.BYTES);
    if (peer.getAddress() instanceof Inet6Address six) {
      byte[] bytes = six.getAddress();
      out.addBinary(bytes.length, 1).add(bytes, 0, bytes.length);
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
      return new InetSocketAddress(
          scope == 0
              ? InetAddress.getByAddress(bytes)
              : Inet6Address.getByAddress(null, bytes, scope),
          port);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("an address of " + bytes.length + " bytes", e);
    }
  }
}
