package org.sipweir.example;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class DialerTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final Semaphore ended = new Semaphore(0);
  private final Set<String> callsSeen = new HashSet<>();

  @Test
  @Timeout(value = 60, unit = SECONDS, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aStalledServerIsSparedAndItsCallsStillEnd() throws Exception {
    try (var server = new DatagramSocket(0, LOOPBACK);
        var dialer =
            new Dialer(
                "127.0.0.1",
                freePort(),
                "sip:echo@127.0.0.1:" + server.getLocalPort(),
                ended::release)) {
      int admitted = 0;
      for (int call = 0; call < 500; call++) {
        admitted += dialer.dial() ? 1 : 0;
      }
      assertThat(admitted).isBetween(8, 249);

      var answering = new Thread(() -> answerAll(server));
      answering.start();
      ended.acquire(admitted);
      while (!dialer.dial()) {
        Thread.onSpinWait(); // the control lets calls in again once it has seen the answers
      }
      ended.acquire();

      server.close();
      answering.join();
      assertThat(callsSeen).hasSize(admitted + 1);
    }
  }

  private void answerAll(DatagramSocket server) {
    try {
      while (true) {
        var packet = new DatagramPacket(new byte[4096], 4096);
        server.receive(packet);
        String request = new String(packet.getData(), 0, packet.getLength(), US_ASCII);
        if (request.startsWith("INVITE")) {
          callsSeen.add(request.replaceAll("(?s).*Call-ID: (\\S+).*", "$1"));
        }
        if (!request.startsWith("ACK")) {
          packet.setData(
              request
                  .replaceFirst(".*", "SIP/2.0 200 OK")
                  .replaceFirst("(?m)^To: <[^>]*>$", "$0;tag=server")
                  .replaceFirst(
                      "Contact: .*", "Contact: <sip:127.0.0.1:" + server.getLocalPort() + ">")
                  .getBytes(US_ASCII));
          server.send(packet);
        }
      }
    } catch (IOException closed) {
      assertThat(server.isClosed()).isTrue();
    }
  }

  private static int freePort() throws IOException {
    try (var socket = new DatagramSocket(0, LOOPBACK)) {
      return socket.getLocalPort();
    }
  }
}
