package org.sipweir.internal.engine.policy;

import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import org.sipweir.internal.sip.transport.Addresses;

/**
 * Names the source that an address belongs to: an IPv4 address, or an IPv6 /64, since one
 * subscriber owns all of that.
 */
public final class SourceKey {
  /** The upper half of an IPv4 key. As an IPv6 prefix it is multicast, and so never a source. */
  private static final long IPV4 = 0xffff_ffffL << 32;

  private SourceKey() {}

  public static long key(InetAddress address) {
    return address instanceof Inet4Address four
        ? IPV4 | Addresses.bitsOf(four)
        : Addresses.high(address);
  }

  public static AddressRange range(InetAddress address) {
    return AddressRange.around(address, address instanceof Inet4Address ? 32 : 64);
  }

  public static String name(long key) {
    return (key & IPV4) == IPV4
        ? NetUtil.intToIpAddress((int) key)
        : NetUtil.bytesToIpAddress(ByteBuffer.allocate(16).putLong(key).array()) + "/64";
  }
}
