package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sipweir.internal.sip.transport.Transport.TCP;
import static org.sipweir.internal.sip.transport.Transport.UDP;

import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Transport;

class UdpTest {
  private static final Settings SETTINGS = listening(Wire.anyPort(UDP));

  @ParameterizedTest
  @EnumSource
  void oneTrunksCallsSpreadOverEightLoopsAndKeepTheirOrder(NettyTransport io) throws Exception {
    assumeTrue(io == NettyTransport.NIO || io == NettyTransport.best());
    try (var echo = new Echo(io, 8, 256 << 20, SETTINGS);
        DatagramSocket trunk = Wire.udp("127.0.0.1")) {
      for (int call = 0; call < 100; call++) {
        for (int i = 0; i < 20; i++) {
          Wire.send(trunk, echo.address(), Wire.options("call" + call, i, ""));
        }
        for (int i = 0; i < 20; i++) {
          DatagramPacket answer = Wire.receive(trunk);
          assertThat(Wire.text(answer)).isEqualTo(Wire.options("call" + call, i, ""));
          assertThat(answer.getSocketAddress()).isEqualTo(echo.address());
        }
      }
      assertThat(echo.arrivals).allMatch(each -> each.loop() == each.message().shard(8));
      assertThat(echo.arrivals.stream().map(Echo.Arrival::loop).distinct()).hasSize(8);
    }
  }

  @ParameterizedTest
  @EnumSource
  void carriesTheLargestDatagramAndReportsOneTooLarge(NettyTransport io) throws Exception {
    assumeTrue(io == NettyTransport.NIO || io == NettyTransport.best());
    try (var echo = new Echo(io, 1, 256 << 20, SETTINGS);
        DatagramSocket peer = Wire.udp("127.0.0.1")) {
      int head = Wire.options("big", 1, "x".repeat(10_000)).length() - 10_000;
      String largest = Wire.options("big", 1, "x".repeat(65_507 - head));
      Wire.send(peer, echo.address(), largest);
      assertThat(Wire.text(Wire.receive(peer))).isEqualTo(largest);

      Flow flow = echo.next().flow();
      assertThat(echo.send(0, flow, largest + "x").get(30, TimeUnit.SECONDS).getName())
          .startsWith("sipweir-loop0");
      echo.send(0, flow, "still open");
      assertThat(Wire.text(Wire.receive(peer))).isEqualTo("still open");
    }
  }

  @Test
  void stunAnswersHaveTheAddressesOfTheRfc5769Examples() {
    String transaction = "2112a442b7e7a701bc34d686fa87dfae";
    byte[] request = HexFormat.of().parseHex("00010000" + transaction);
    var four = new InetSocketAddress("192.0.2.1", 32853);
    var six = new InetSocketAddress("2001:db8:1234:5678:11:2233:4455:6677", 32853);
    assertThat(HexFormat.of().formatHex(KeepAlives.answerStun(request, four)))
        .isEqualTo("0101000c" + transaction + "002000080001a147e112a643");
    assertThat(HexFormat.of().formatHex(KeepAlives.answerStun(request, six)))
        .isEqualTo("01010018" + transaction + "002000140002a1470113a9faa5d3f179bc25f4b5bed2b9d9");
    assertThat(KeepAlives.isStun(request, 20)).isTrue();
    assertThat(KeepAlives.isStun(KeepAlives.answerStun(request, four), 32)).isFalse();
  }

  @Test
  void keepAlivesNeverReachTheEngine() throws Exception {
    try (var echo = new Echo(SETTINGS);
        DatagramSocket phone = Wire.udp("127.0.0.1")) {
      byte[] stun = HexFormat.of().parseHex("000100002112a442" + "07".repeat(12));
      Wire.send(phone, echo.address(), "\r\n\r\n");
      Wire.send(phone, echo.address(), new String(stun, ISO_8859_1));
      assertThat(Wire.text(Wire.receive(phone))).startsWith("\1\1").hasSize(32);
      assertThat(echo.telemetry.of(Counter.KEEP_ALIVE)).isEqualTo(2);
      assertThat(echo.arrivals).isEmpty();
    }
  }

  @Test
  void everyLoopHearsThatABackendsPortIsClosedAndItsReturnIsHeard() throws Exception {
    assumeTrue(NettyTransport.best() == NettyTransport.EPOLL);
    try (var echo = new Echo(NettyTransport.EPOLL, 2, 256 << 20, SETTINGS)) {
      InetSocketAddress address;
      try (DatagramSocket gone = Wire.udp("127.0.0.77")) {
        address = (InetSocketAddress) gone.getLocalSocketAddress();
      }
      Flow flow = echo.backend(UDP, address);
      echo.send(0, flow, "anyone there?");
      Wire.await("both loops know", () -> echo.unreachable.size() == 2);
      assertThat(echo.unreachable).containsOnly(flow);
      try (var back = new DatagramSocket(address)) {
        Wire.send(back, echo.address(), Wire.options("back", 1, ""));
        assertThat(echo.next().flow()).isEqualTo(flow);
      }
    }
  }

  @Test
  void aBackendsDatagramIsTimedByItsArrivalAndOvertakesCallersAfterAPause() throws Exception {
    assumeTrue(NettyTransport.best() == NettyTransport.EPOLL);
    try (var echo = new Echo(SETTINGS);
        DatagramSocket server = Wire.udp("127.0.0.2");
        DatagramSocket caller = Wire.udp("127.0.0.3")) {
      echo.backend(UDP, (InetSocketAddress) server.getLocalSocketAddress());
      Wire.send(server, echo.address(), Wire.options("is heard", 1, ""));
      echo.next();
      CompletableFuture<Void> resume = pause(echo.sockets.loops().get(0));
      Wire.send(caller, echo.address(), Wire.options("caller", 1, ""));
      Wire.send(server, echo.address(), Wire.options("server", 1, ""));
      long sent = System.nanoTime();
      resume.completeOnTimeout(null, 200, TimeUnit.MILLISECONDS); // the pause under test

      Echo.Arrival first = echo.next();
      assertThat(first.message().callId()).hasToString("server");
      assertThat(first.nanos() - sent).isLessThan(TimeUnit.MILLISECONDS.toNanos(150));
      assertThat(echo.next().nanos() - sent).isGreaterThan(TimeUnit.MILLISECONDS.toNanos(199));
    }
  }

  @Test
  void whatHasWaitedSoLongThatItHasBeenRepeatedMayBeDropped() throws Exception {
    assumeTrue(NettyTransport.best() == NettyTransport.EPOLL);
    try (var echo = new Echo(SETTINGS);
        DatagramSocket caller = Wire.udp("127.0.0.3")) {
      Wire.send(caller, echo.address(), Wire.options("is heard", 1, ""));
      echo.next();
      CompletableFuture<Void> resume = pause(echo.sockets.loops().get(0));
      Wire.send(caller, echo.address(), Wire.options("expendable", 1, ""));
      Wire.send(caller, echo.address(), Wire.options("spared", 1, ""));
      resume.completeOnTimeout(null, 600, TimeUnit.MILLISECONDS);

      assertThat(echo.next().message().callId()).hasToString("spared");
      assertThat(echo.telemetry.of(Counter.SATURATED_DROPPED)).isOne();
    }
  }

  /** Holds a loop up until the result is completed. */
  private static CompletableFuture<Void> pause(Loop loop) {
    var paused = new CompletableFuture<Void>();
    var resume = new CompletableFuture<Void>();
    loop.execute(
        () -> {
          paused.complete(null);
          resume.join();
        });
    paused.join();
    return resume;
  }

  @ParameterizedTest
  @EnumSource(names = {"UDP", "TCP"})
  void aPortHeldByAnotherSipweirIsBusy(Transport transport) throws Exception {
    try (var first =
        new Echo(NettyTransport.best(), 2, 256 << 20, listening(Wire.anyPort(transport)))) {
      var same = new Endpoint(transport, "127.0.0.1", first.address().getPort());
      assertThatIOException()
          .isThrownBy(() -> new Echo(NettyTransport.best(), 2, 256 << 20, listening(same)))
          .withMessage("cannot listen on " + same + ": Address already in use");
    }
  }

  @Test
  void aWildcardAnswersFromTheAddressThatWasAsked() throws Exception {
    try (var echo = new Echo(listening(new Endpoint(UDP, "::", 0)))) {
      int port = echo.address().getPort();
      assertThat(echo.sockets.listeners())
          .allMatch(each -> each.bound().getPort() == port)
          .extracting(listener -> listener.outer().sentBy())
          .contains("127.0.0.1:" + port, "[::1]:" + port);
      for (String host : List.of("127.0.0.1", "::1")) {
        try (DatagramSocket peer = Wire.udp(host)) {
          var address = new InetSocketAddress(host, port);
          Wire.send(peer, address, Wire.options("a", 1, ""));
          assertThat(Wire.receive(peer).getSocketAddress()).isEqualTo(address);
          Flow flow = echo.next().flow();
          assertThat(echo.networks.get(0).flowTo(UDP, flow.remote())).isEqualTo(flow);
          assertThat(echo.networks.get(0).flowTo(TCP, flow.remote())).isNull();
        }
      }
    }
  }

  @Test
  void aListenerOpenedForABackendIsLikeTheOperatorsButClosedToCallers() throws Exception {
    var listen =
        new Settings.Listen(Wire.anyPort(TCP), new Endpoint(TCP, "edge.test", Endpoint.NO_PORT));
    var settings =
        new Settings(
            List.of(listen),
            List.of(),
            SETTINGS.control(),
            SETTINGS.policy(),
            SETTINGS.limits(),
            SETTINGS.tls(),
            List.of(),
            1);
    try (var echo = new Echo(settings);
        DatagramSocket server = Wire.udp("127.0.0.2");
        DatagramSocket caller = Wire.udp("127.0.0.3")) {
      Listener opened =
          echo.backend(UDP, (InetSocketAddress) server.getLocalSocketAddress()).listener();
      assertThat(opened).hasToString("udp:edge.test:" + opened.bound().getPort());
      assertThat(opened.bound().getAddress()).isEqualTo(echo.address().getAddress());

      Wire.send(caller, opened.bound(), Wire.options("caller", 1, ""));
      echo.telemetry.await(Counter.DENIED, 1);
      Wire.send(server, opened.bound(), Wire.options("server", 1, ""));
      assertThat(echo.next().message().callId()).hasToString("server");

      Listener six = echo.backend(TCP, new InetSocketAddress("::1", 9)).listener();
      assertThat(six.outer().sentBy()).startsWith("[::1]:");
      try (Socket fromBackend = Wire.connect("::1", six.bound())) {
        Wire.write(fromBackend, Wire.options("six", 1, ""));
        assertThat(Wire.readHead(fromBackend)).contains("six");
      }
    }
  }

  private static Settings listening(Endpoint endpoint) {
    return Settings.of(List.of(endpoint), List.of());
  }
}
