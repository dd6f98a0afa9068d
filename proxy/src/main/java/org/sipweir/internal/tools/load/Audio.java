package org.sipweir.internal.tools.load;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import javax.sdp.Connection;
import javax.sdp.MediaDescription;
import javax.sdp.SdpException;
import javax.sdp.SdpFactory;
import javax.sdp.SessionDescription;
import org.jspecify.annotations.Nullable;

/**
 * The G.711 audio of the listening call. Its own thread notes when packets arrive, and sends
 * silence from the same port, which opens a NAT and shows a server with symmetric RTP where to
 * send.
 */
final class Audio implements AutoCloseable {
  private static final int PCMU = 0;
  private static final int PCMA = 8;
  private static final int HEADER_BYTES = 12;
  private static final long SAMPLE_NANOS = 125_000; // a sample is one byte
  private static final int SAMPLES_SENT = 160;
  private static final long PERIOD_NANOS = SAMPLES_SENT * SAMPLE_NANOS;

  private record Peer(InetSocketAddress address, int payloadType) {}

  private final DatagramSocket socket;
  private final JitterBuffer buffer = new JitterBuffer();
  private final CountDownLatch heard = new CountDownLatch(1);
  private final int source = ThreadLocalRandom.current().nextInt();
  private volatile @Nullable Peer peer;
  private volatile String trouble = "";

  Audio(InetAddress local) throws IOException {
    socket = evenPort(local);
    var thread = new Thread(this::run, "load-audio");
    thread.setDaemon(true);
    thread.start();
  }

  /** Some servers round an odd port down, as RFC 3550 section 11 lets them. */
  private static DatagramSocket evenPort(InetAddress local) throws IOException {
    while (true) {
      var socket = new DatagramSocket(0, local);
      if (socket.getLocalPort() % 2 == 0) {
        return socket;
      }
      socket.close();
    }
  }

  /** This end's SDP: both laws of G.711 at first, and later the one that the server chose. */
  String description(long version) {
    Peer to = peer;
    InetAddress local = socket.getLocalAddress();
    String address =
        (local instanceof Inet6Address ? "IN IP6 " : "IN IP4 ") + NetUtil.toAddressString(local);
    String formats = to == null ? PCMU + " " + PCMA : String.valueOf(to.payloadType());
    return String.join(
        "\r\n",
        "v=0",
        "o=- " + Integer.toUnsignedString(source) + " " + version + " " + address,
        "s=-",
        "c=" + address,
        "t=0 0",
        "m=audio " + socket.getLocalPort() + " RTP/AVP " + formats,
        "a=sendrecv\r\n");
  }

  /** Sends to where the server's SDP says from now on. Returns false if it has no G.711 audio. */
  boolean connect(String sdp) {
    try {
      SessionDescription session = SdpFactory.getInstance().createSessionDescription(sdp);
      for (Object each : session.getMediaDescriptions(true)) {
        var stream = (MediaDescription) each;
        Connection at =
            stream.getConnection() == null ? session.getConnection() : stream.getConnection();
        int port = stream.getMedia().getMediaPort();
        if (at == null || port == 0 || !stream.getMedia().getMediaType().equals("audio")) {
          continue;
        }
        for (Object format : stream.getMedia().getMediaFormats(true)) {
          if (format.equals(String.valueOf(PCMU)) || format.equals(String.valueOf(PCMA))) {
            var address = new InetSocketAddress(InetAddress.getByName(at.getAddress()), port);
            peer = new Peer(address, Integer.parseInt((String) format));
            return true;
          }
        }
      }
      return false;
    } catch (SdpException | IOException | IllegalArgumentException unusable) {
      return false;
    }
  }

  /** Returns once the first packet has come. */
  void await(int seconds) throws IOException, InterruptedException {
    if (!heard.await(seconds, SECONDS)) {
      throw new IOException(
          "was answered, but no audio came to UDP port "
              + socket.getLocalPort()
              + " within "
              + seconds
              + " s; check that the extension plays a tone and that no firewall is in the way"
              + trouble);
    }
  }

  double voice(long beginNanos, long endNanos) {
    return buffer.voice(beginNanos, endNanos);
  }

  private void run() {
    var packet = new DatagramPacket(new byte[4096], 4096);
    long beganNanos = System.nanoTime();
    long next = 0;
    while (!socket.isClosed()) {
      try {
        long elapsedNanos = System.nanoTime() - beganNanos;
        if (elapsedNanos >= next * PERIOD_NANOS) {
          next = elapsedNanos / PERIOD_NANOS + 1;
          sendSilence(next);
        }
        socket.setSoTimeout(1 + (int) NANOSECONDS.toMillis(next * PERIOD_NANOS - elapsedNanos));
        receive(packet);
      } catch (IOException failure) {
        // A server behind NAT may name an address with no route to it, and still be heard.
        trouble = " (" + failure.getMessage() + ")";
      }
    }
  }

  private void sendSilence(long number) throws IOException {
    Peer to = peer;
    if (to == null || to.address().getAddress().isAnyLocalAddress()) { // the latter means hold
      return;
    }
    byte[] bytes = new byte[HEADER_BYTES + SAMPLES_SENT];
    Arrays.fill(bytes, (byte) (to.payloadType() == PCMU ? 0xff : 0xd5));
    ByteBuffer.wrap(bytes)
        .put((byte) 0x80)
        .put((byte) to.payloadType())
        .putShort((short) number)
        .putInt((int) (number * SAMPLES_SENT))
        .putInt(source);
    socket.send(new DatagramPacket(bytes, bytes.length, to.address()));
  }

  private void receive(DatagramPacket packet) throws IOException {
    try {
      socket.receive(packet);
    } catch (SocketTimeoutException timeToSend) {
      return;
    }
    long lengthNanos = lengthNanos(packet.getData(), packet.getLength());
    if (lengthNanos > 0 && peer != null) { // what comes before the answer is not the tone
      buffer.onPacket(System.nanoTime(), lengthNanos);
      heard.countDown();
    }
  }

  /** How long an RTP packet (RFC 3550 section 5.1) plays; 0 for anything but G.711. */
  static long lengthNanos(byte[] packet, int size) {
    if (size < HEADER_BYTES || (packet[0] & 0xc0) != 0x80) {
      return 0;
    }
    int type = packet[1] & 0x7f;
    int header = HEADER_BYTES + 4 * (packet[0] & 0x0f);
    if ((packet[0] & 0x10) != 0) {
      header += 4;
      header += header > size ? 0 : 4 * ByteBuffer.wrap(packet).getChar(header - 2);
    }
    int padding = (packet[0] & 0x20) == 0 ? 0 : packet[size - 1] & 0xff;
    return type == PCMU || type == PCMA ? SAMPLE_NANOS * Math.max(0, size - header - padding) : 0;
  }

  @Override
  public void close() {
    socket.close();
  }
}
