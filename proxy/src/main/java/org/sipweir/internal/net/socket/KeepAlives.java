package org.sipweir.internal.net.socket;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;

/** The datagrams with which phones hold a NAT binding open (RFC 5626 section 8, RFC 5389). */
final class KeepAlives {
  private static final int HEADER_BYTES = 20;
  private static final int MAGIC_COOKIE = 0x2112_a442;
  private static final short BINDING_REQUEST = 0x0001;
  private static final short BINDING_SUCCESS = 0x0101;
  private static final short XOR_MAPPED_ADDRESS = 0x0020;

  private KeepAlives() {}

  /** Whether a datagram is only line ends, spaces or zeros, which need no answer. */
  static boolean isBlank(byte[] datagram, int length) {
    for (int i = 0; i < length; i++) {
      byte b = datagram[i];
      if (b != '\r' && b != '\n' && b != ' ' && b != 0) {
        return false;
      }
    }
    return true;
  }

  /** Whether a datagram is a STUN Binding request. */
  static boolean isStun(byte[] datagram, int length) {
    if (length < HEADER_BYTES || datagram[0] != 0) {
      return false;
    }
    ByteBuffer request = ByteBuffer.wrap(datagram);
    return request.getShort() == BINDING_REQUEST
        && request.getChar() == length - HEADER_BYTES
        && request.getInt() == MAGIC_COOKIE;
  }

  static byte[] answerStun(byte[] datagram, InetSocketAddress sender) {
    byte[] address = sender.getAddress().getAddress();
    for (int i = 0; i < address.length; i++) {
      address[i] ^= datagram[4 + i]; // the cookie, then the transaction ID
    }
    return ByteBuffer.allocate(HEADER_BYTES + 8 + address.length)
        .putShort(BINDING_SUCCESS)
        .putShort((short) (8 + address.length))
        .put(datagram, 4, 16)
        .putShort(XOR_MAPPED_ADDRESS)
        .putShort((short) (4 + address.length))
        .putShort((short) (address.length == 4 ? 1 : 2))
        .putShort((short) (sender.getPort() ^ (MAGIC_COOKIE >>> 16)))
        .put(address)
        .array();
  }
}
