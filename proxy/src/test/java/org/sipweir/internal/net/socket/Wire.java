package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.fail;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLException;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

/** Plain JDK sockets on loopback, for a test to play sipweir's peers with. */
public final class Wire {
  public static final int PATIENCE_MILLIS = 30_000;

  private Wire() {}

  public static Endpoint anyPort(Transport transport) {
    return new Endpoint(transport, "127.0.0.1", 0);
  }

  /** The defaults, but for what the tests of real sockets vary. */
  public static Settings settings(
      Endpoint listen, Endpoint backend, Settings.Tls tls, List<InetSocketAddress> dns, int loops) {
    Settings usual = Settings.of(List.of(listen), List.of(backend));
    return new Settings(
        usual.listeners(),
        usual.backends(),
        usual.control(),
        usual.policy(),
        usual.limits(),
        tls,
        dns,
        loops);
  }

  public static String options(String callId, int sequence, String body) {
    return ("OPTIONS sip:peer@127.0.0.1 SIP/2.0\r\n"
            + "Via: SIP/2.0/TCP 127.0.0.1;rport;branch=z9hG4bK%s-%d\r\n"
            + "From: <sip:test@127.0.0.1>;tag=1\r\nTo: <sip:peer@127.0.0.1>\r\n"
            + "Call-ID: %1$s\r\nCSeq: %2$d OPTIONS\r\nContent-Length: %d\r\n\r\n%s")
        .formatted(callId, sequence, body.length(), body);
  }

  public static DatagramSocket udp(String host) throws IOException {
    var socket = new DatagramSocket(new InetSocketAddress(host, 0));
    socket.setSoTimeout(PATIENCE_MILLIS);
    socket.setReceiveBufferSize(1 << 20);
    return socket;
  }

  public static void send(DatagramSocket from, InetSocketAddress to, String text)
      throws IOException {
    from.send(new DatagramPacket(text.getBytes(ISO_8859_1), text.length(), to));
  }

  public static DatagramPacket receive(DatagramSocket socket) throws IOException {
    var packet = new DatagramPacket(new byte[65_536], 65_536);
    socket.receive(packet);
    return packet;
  }

  public static String text(DatagramPacket packet) {
    return new String(packet.getData(), 0, packet.getLength(), ISO_8859_1);
  }

  public static Socket connect(String from, InetSocketAddress to) throws IOException {
    var socket = new Socket();
    socket.setSoTimeout(PATIENCE_MILLIS);
    socket.setTcpNoDelay(true);
    socket.bind(new InetSocketAddress(from, 0));
    socket.connect(to);
    return socket;
  }

  public static void write(Socket socket, String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
  }

  public static String read(Socket socket, int length) throws IOException {
    return new String(socket.getInputStream().readNBytes(length), ISO_8859_1);
  }

  /** Reads one message that has no body. */
  public static String readHead(Socket socket) throws IOException {
    var head = new StringBuilder();
    while (head.indexOf("\r\n\r\n", head.length() - 4) < 0) {
      int next = socket.getInputStream().read();
      if (next < 0) {
        throw new IOException("closed after '" + head + "'");
      }
      head.append((char) next);
    }
    return head.toString();
  }

  /** Waits for the other side's next move, and tells whether that was to close. */
  public static boolean isClosedByPeer(Socket socket) throws IOException {
    try {
      return socket.getInputStream().read() < 0;
    } catch (SocketException | SSLException reset) {
      return true;
    }
  }

  public static void await(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > TimeUnit.MILLISECONDS.toNanos(PATIENCE_MILLIS)) {
        fail("gave up waiting until " + what);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
    }
  }
}
