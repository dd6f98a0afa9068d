package org.sipweir.internal.operate.trail;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/** One message as a packet of HEP 3, the capture format of Homer and sngrep. */
record HepPacket(Instant time, SipMessage message, Flow flow, boolean inbound) {
  private static final int LARGEST_DATAGRAM = 65_507;
  private static final int CHUNK_HEAD = 6;

  // The chunk types of the generic vendor.
  private static final int FAMILY = 1;
  private static final int PROTOCOL = 2;
  private static final int SOURCE_IPV4 = 3;
  private static final int SOURCE_IPV6 = 5;
  private static final int SOURCE_PORT = 7;
  private static final int DESTINATION_PORT = 8;
  private static final int SECONDS = 9;
  private static final int MICROSECONDS = 10;
  private static final int PAYLOAD_TYPE = 11;
  private static final int AGENT = 12;
  private static final int PAYLOAD = 15;

  /** A message that does not fit in a datagram is cut short. */
  ByteBuffer encode(int agent) {
    InetSocketAddress from = inbound ? flow.remote() : flow.listener().bound();
    InetSocketAddress to = inbound ? flow.listener().bound() : flow.remote();
    boolean four =
        from.getAddress() instanceof Inet4Address && to.getAddress() instanceof Inet4Address;
    byte[] payload = message.toString().getBytes(StandardCharsets.ISO_8859_1);
    ByteBuffer packet = ByteBuffer.allocate(Math.min(LARGEST_DATAGRAM, 128 + payload.length));
    packet.put("HEP3".getBytes(StandardCharsets.US_ASCII)).putShort((short) 0);
    // sngrep reads the first chunks as one fixed structure, so their order matters.
    chunk(packet, FAMILY, 1).put((byte) (four ? 2 : 10));
    chunk(packet, PROTOCOL, 1).put((byte) (flow.isStream() ? 6 : 17));
    chunk(packet, SOURCE_PORT, 2).putChar((char) from.getPort());
    chunk(packet, DESTINATION_PORT, 2).putChar((char) to.getPort());
    chunk(packet, SECONDS, 4).putInt((int) time.getEpochSecond());
    chunk(packet, MICROSECONDS, 4).putInt(time.getNano() / 1000);
    chunk(packet, PAYLOAD_TYPE, 1).put((byte) 1);
    chunk(packet, AGENT, 4).putInt(agent);
    int source = four ? SOURCE_IPV4 : SOURCE_IPV6;
    address(packet, source, from.getAddress(), four);
    address(packet, source + 1, to.getAddress(), four);
    int length = Math.min(payload.length, packet.remaining() - CHUNK_HEAD);
    chunk(packet, PAYLOAD, length).put(payload, 0, length);
    return packet.putChar(4, (char) packet.position()).flip();
  }

  /** Behind a balancer the two ends can differ in family; the IPv4 one is then mapped. */
  private static void address(ByteBuffer packet, int type, InetAddress address, boolean four) {
    chunk(packet, type, four ? 4 : 16);
    if (!four && address instanceof Inet4Address) {
      packet.putLong(0).putInt(0xffff);
    }
    packet.put(address.getAddress());
  }

  private static ByteBuffer chunk(ByteBuffer packet, int type, int length) {
    return packet.putChar((char) 0).putChar((char) type).putChar((char) (CHUNK_HEAD + length));
  }
}
