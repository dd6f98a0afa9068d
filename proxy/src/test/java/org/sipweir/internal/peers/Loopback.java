package org.sipweir.internal.peers;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.BindException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** Ports on 127.0.0.1. */
public final class Loopback {
  private static final InetAddress ADDRESS = InetAddress.getLoopbackAddress();

  /**
   * Under the kernel's ephemeral range, so that no other socket is given one before its server
   * binds.
   */
  private static final int FIRST_PORT = 20_000;

  private static final int PORTS = 10_000;

  /** Test runs that share a machine start far apart. */
  private static final AtomicInteger NEXT = new AtomicInteger(new Random().nextInt(PORTS));

  private Loopback() {}

  /** A port that is free for both TCP and UDP, and has not just been handed out. */
  public static int freePort() throws IOException {
    try (var tcp = new ServerSocket(FIRST_PORT + NEXT.getAndIncrement() % PORTS, 1, ADDRESS);
        var udp = new DatagramSocket(tcp.getLocalPort(), ADDRESS)) {
      return udp.getLocalPort();
    } catch (BindException taken) {
      return freePort();
    }
  }

  /** Waits until the child answers SIP on its UDP port, and ends it if it does not. */
  public static Child awaitSip(Child child, int port) throws IOException {
    try (var socket = new DatagramSocket(0, ADDRESS)) {
      socket.setSoTimeout(100);
      for (int n = 0; n < 600 && child.isAlive(); n++) {
        byte[] probe =
            """
            OPTIONS sip:127.0.0.1:%1$d SIP/2.0\r
            Via: SIP/2.0/UDP 127.0.0.1:%2$d;branch=z9hG4bK%3$d\r
            Max-Forwards: 0\r
            From: <sip:probe@127.0.0.1>;tag=1\r
            To: <sip:127.0.0.1>\r
            Call-ID: probe%3$d\r
            CSeq: 1 OPTIONS\r
            Content-Length: 0\r
            \r
            """
                .formatted(port, socket.getLocalPort(), n)
                .getBytes(US_ASCII);
        socket.send(new DatagramPacket(probe, probe.length, ADDRESS, port));
        try {
          socket.receive(new DatagramPacket(probe, probe.length));
          return child;
        } catch (SocketTimeoutException notYet) {
          continue;
        }
      }
    }
    child.close();
    throw new AssertionError("no SIP on port " + port + ":\n" + child.output());
  }
}
