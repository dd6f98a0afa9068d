package org.sipweir.internal.net.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchIOException;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Transport;

/** WebSockets on real sockets are held to the limits of any connection. */
class WebSocketTest {
  private static final Settings SETTINGS =
      Settings.of(List.of(Wire.anyPort(Transport.WS)), List.of());
  private static final String MESSAGE = Wire.options("call", 1, "");
  private static final String FRAME =
      WebSocketFramingTest.frame(WebSocketFramingTest.TEXT, MESSAGE);

  private static Socket open(Echo echo) throws IOException {
    Socket socket = Wire.connect("127.0.0.1", echo.address());
    Wire.write(socket, WebSocketFramingTest.HANDSHAKE);
    assertThat(Wire.readHead(socket)).startsWith("HTTP/1.1 101 ");
    return socket;
  }

  @Test
  void aMessageComesBackFromAnyLoopAndAClosedFlowIsNeverDialled() throws Exception {
    try (var echo = new Echo(NettyTransport.best(), 4, 256 << 20, SETTINGS)) {
      try (Socket browser = open(echo)) {
        Wire.write(browser, FRAME);
        assertThat(Wire.read(browser, 4 + MESSAGE.length()))
            .startsWith("\201\176")
            .endsWith(MESSAGE);
      }
      Wire.await("it is forgotten", () -> echo.sockets.connections() == 0);
      try (var listening = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
        var flow =
            new Flow(
                echo.next().flow().listener(),
                (InetSocketAddress) listening.getLocalSocketAddress());
        echo.send(0, flow, MESSAGE).get(Wire.PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
        assertThat(echo.sockets.connections()).isZero();
      }
    }
  }

  @Test
  void aHalfSentHandshakeOrFrameIsCutOffAndAWholeOneIsNot() throws Exception {
    var limits =
        new ResourceLimits(65_535, 256, 9, 9, Duration.ofHours(1), Duration.ofMillis(150), 1);
    try (var echo = new Echo(SETTINGS.with(limits));
        Socket whole = open(echo);
        Socket halfFrame = open(echo);
        Socket halfHandshake = Wire.connect("127.0.0.1", echo.address())) {
      Wire.write(whole, FRAME);
      Wire.write(halfFrame, FRAME.substring(0, 50));
      Wire.write(halfHandshake, "GET / ");
      assertThat(Wire.isClosedByPeer(halfFrame)).isTrue();
      assertThat(Wire.isClosedByPeer(halfHandshake)).isTrue();
      Wire.write(whole, FRAME);
      assertThat(Wire.read(whole, 2 * (4 + MESSAGE.length()))).endsWith(MESSAGE);
      assertThat(echo.telemetry.of(Counter.LIMIT_HALF_SENT)).isEqualTo(2);
    }
  }

  @Test
  void halfSentFramesCannotTakeMoreThanTheirShareOfTheHeap() throws Exception {
    int heap = 4 << 20;
    var limits =
        new ResourceLimits(65_535, 256, 99, 99, Duration.ofHours(1), Duration.ofHours(1), 1);
    String half = WebSocketFramingTest.frame(0x82, "x".repeat(60_000)).substring(0, 50_000);
    List<Socket> browsers = new ArrayList<>();
    try (var echo = new Echo(NettyTransport.best(), 1, heap, SETTINGS.with(limits))) {
      for (int i = 0; i < 40; i++) {
        browsers.add(open(echo));
      }
      browsers.forEach(browser -> catchIOException(() -> Wire.write(browser, half)));
      int fit = heap / 10 / (half.length() - ConnectionQuotas.OWN_BYTES);
      Wire.await(
          "the rest are cut off", () -> echo.telemetry.of(Counter.LIMIT_HALF_SENT) >= 40 - fit);
    } finally {
      for (Socket browser : browsers) {
        browser.close();
      }
    }
  }
}
