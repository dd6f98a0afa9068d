package org.sipweir.internal.engine.policy;

import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import org.sipweir.internal.sip.transport.Addresses;

/**
 * A block of IPv4 or IPv6 addresses.
 *
 * @param high the network's first 64 bits, and {@code low} its last
 */
public record AddressRange(InetAddress network, int prefixLength, long high, long low) {
  public AddressRange(InetAddress network, int prefixLength) {
    this(network, prefixLength, Addresses.high(network), Addresses.low(network));
  }

  /** Reads an address with or without a prefix length, such as {@code 192.0.2.0/24}. */
  public static AddressRange parse(String text) {
    String[] parts = text.strip().split("/", 2);
    InetAddress network = NetUtil.createInetAddressFromIpAddressString(parts[0]);
    if (network == null) {
      throw new IllegalArgumentException("'" + text + "' is not a range such as 192.0.2.0/24");
    }
    int bits = 8 * network.getAddress().length;
    if (parts.length == 1) {
      return new AddressRange(network, bits);
    }
    if (!parts[1].matches("[0-9]{1,3}") || Integer.parseInt(parts[1]) > bits) {
      throw new IllegalArgumentException(
          "the prefix length of '" + text + "' must be 0 to " + bits);
    }
    return new AddressRange(network, Integer.parseInt(parts[1]));
  }

  /** The range of this length that an address is in, with its host bits cleared. */
  public static AddressRange around(InetAddress address, int prefixLength) {
    byte[] bytes = address.getAddress();
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] &= (byte) (0xff00 >> Math.max(0, Math.min(8, prefixLength - 8 * i)));
    }
    try {
      return new AddressRange(InetAddress.getByAddress(bytes), prefixLength);
    } catch (UnknownHostException e) {
      throw new IllegalStateException("an address has the length of an address", e);
    }
  }

  /** The one spelling of this range, whatever host bits it was written with. */
  public AddressRange canonical() {
    return around(network, prefixLength);
  }

  public static boolean anyContains(List<AddressRange> ranges, InetAddress address) {
    for (int i = 0; i < ranges.size(); i++) {
      if (ranges.get(i).contains(address)) {
        return true;
      }
    }
    return false;
  }

  public boolean contains(InetAddress address) {
    if ((network instanceof Inet4Address) != (address instanceof Inet4Address)) {
      return false;
    }
    int common = Long.numberOfLeadingZeros(high ^ Addresses.high(address));
    if (common == Long.SIZE) {
      common += Long.numberOfLeadingZeros(low ^ Addresses.low(address));
    }
    return common >= prefixLength;
  }

  @Override
  public String toString() {
    return NetUtil.toAddressString(network) + "/" + prefixLength;
  }
}
