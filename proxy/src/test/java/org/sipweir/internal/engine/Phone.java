package org.sipweir.internal.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.SocketTimeoutException;
import java.util.Optional;

/** A UDP socket on loopback that sends and receives {@link Sip} text. */
final class Phone implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final DatagramSocket socket = new DatagramSocket(0, LOOPBACK);
  private final byte[] buffer = new byte[65_535];

  Phone() throws IOException {
    socket.setReceiveBufferSize(1 << 22);
  }

  String address() {
    return "127.0.0.1:" + socket.getLocalPort();
  }

  Sip invite(String callId) {
    return Sip.of(
        "INVITE sip:bob@example.com SIP/2.0",
        "Via: SIP/2.0/UDP " + address() + ";branch=z9hG4bK" + callId,
        "From: <sip:alice@example.com>;tag=a",
        "To: <sip:bob@example.com>",
        "Call-ID: " + callId,
        "CSeq: 1 INVITE");
  }

  void send(byte[] bytes, int port) throws IOException {
    socket.send(new DatagramPacket(bytes, bytes.length, LOOPBACK, port));
  }

  Optional<Sip> poll(int millis) throws IOException {
    var packet = new DatagramPacket(buffer, buffer.length);
    socket.setSoTimeout(millis);
    try {
      socket.receive(packet);
      return Optional.of(new Sip(new String(buffer, 0, packet.getLength(), ISO_8859_1)));
    } catch (SocketTimeoutException nothing) {
      return Optional.empty();
    }
  }

  /** The next message of one call, passing over all others. */
  Sip receive(String callId) throws IOException {
    while (true) {
      Sip message =
          poll(60_000).orElseThrow(() -> new AssertionError("nothing came for " + callId));
      if (message.text().contains("Call-ID: " + callId + "\r\n")) {
        return message;
      }
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
