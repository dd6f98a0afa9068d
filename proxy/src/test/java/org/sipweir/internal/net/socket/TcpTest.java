package org.sipweir.internal.net.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sipweir.internal.sip.transport.Transport.TCP;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

class TcpTest {
  private static final Settings SETTINGS = Settings.of(List.of(Wire.anyPort(TCP)), List.of());
  private static final String MESSAGE = Wire.options("call", 1, "");
  private static final Duration LONG = Duration.ofHours(1);
  private static final Duration SHORT = Duration.ofMillis(150);

  private final List<AutoCloseable> opened = new ArrayList<>();

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable each : opened) {
      each.close();
    }
  }

  @ParameterizedTest
  @EnumSource
  void eightLoopsShareOneConnectionAndKeepEachCallsOrder(NettyTransport io) throws Exception {
    assumeTrue(io == NettyTransport.NIO || io == NettyTransport.best());
    Echo echo = keep(new Echo(io, 8, 256 << 20, SETTINGS));
    Socket trunk = connect("127.0.0.1", echo);
    for (int i = 0; i < 800; i++) {
      Wire.write(trunk, Wire.options("call" + i % 40, i / 40, ""));
    }
    Map<String, Integer> seen = new HashMap<>();
    for (int i = 0; i < 800; i++) {
      String answer = Wire.readHead(trunk);
      String call = answer.replaceFirst("(?s).*Call-ID: (\\w+).*", "$1");
      assertThat(answer).isEqualTo(Wire.options(call, seen.merge(call, 1, Integer::sum) - 1, ""));
    }
    assertThat(echo.arrivals.stream().map(Echo.Arrival::loop).distinct()).hasSize(8);

    Flow flow = echo.next().flow();
    assertThat(echo.networks.get(5).isOpen(flow)).isTrue();
    trunk.close();
    Wire.await("it is forgotten", () -> echo.sockets.connections() == 0);
    assertThat(echo.networks.get(5).isOpen(flow)).isFalse();
  }

  @Test
  void aStuckLoopSlowsTheSenderAndLosesNothing() throws Exception {
    Echo echo = keep(new Echo(NettyTransport.best(), 2, 16 << 20, SETTINGS));
    echo.echoing = false;
    Socket trunk = connect("127.0.0.1", echo); // the first connection goes to loop 1
    var release = new CompletableFuture<Void>();
    Loop stuck = echo.sockets.loops().get(0);
    ping(trunk);
    stuck.execute(release::join);
    var sender =
        CompletableFuture.runAsync(
            () -> {
              for (int i = 0; i < 5000; i++) {
                writeUnchecked(trunk, Wire.options("call" + i, 1, ""));
              }
            });
    Wire.await("the hand-over fills", stuck::isCongested);
    release.complete(null);
    sender.get(30, TimeUnit.SECONDS);
    Wire.await("all have arrived", () -> echo.arrivals.size() == 5000);
  }

  @ParameterizedTest
  @EnumSource
  void allLoopsUseOneConnectionToABackendInBothDirections(NettyTransport io) throws Exception {
    assumeTrue(io == NettyTransport.NIO || io == NettyTransport.best());
    Echo echo = keep(new Echo(io, 4, 256 << 20, SETTINGS));
    ServerSocket server = server(50);
    Flow flow = echo.backend(TCP, address(server));
    for (int loop = 0; loop < 4; loop++) {
      echo.send(loop, flow, "x");
    }
    Socket accepted = accept(server);
    assertThat(Wire.read(accepted, 4)).isEqualTo("xxxx");
    Wire.write(accepted, MESSAGE);
    assertThat(Wire.readHead(accepted)).isEqualTo(MESSAGE);
    assertThat(echo.next().flow()).isEqualTo(flow);
    assertThat(echo.sockets.connections()).isEqualTo(1);

    accepted.close();
    Wire.await("the close is seen", () -> echo.sockets.connections() == 0);
    echo.send(2, flow, "again");
    assertThat(Wire.read(accept(server), 5)).isEqualTo("again");
  }

  @Test
  void messagesWaitInOrderForABackendThatIsSlowToAccept() throws Exception {
    Echo echo = keep(new Echo(limited(100, 100, SHORT, SHORT)));
    ServerSocket server = server(1);
    keep(Wire.connect("127.0.0.1", address(server)));
    keep(Wire.connect("127.0.0.1", address(server))); // its queue is full, so it drops SYNs
    Flow flow = echo.backend(TCP, address(server));
    var first = echo.send(0, flow, "first ");
    var second = echo.send(0, flow, "second");
    assertThat(Wire.isClosedByPeer(connect("127.0.0.2", echo))).as("the limits pass").isTrue();
    accept(server);
    accept(server);
    assertThat(Wire.read(accept(server), 12)).isEqualTo("first second");
    assertThat(List.of(first, second)).noneMatch(CompletableFuture::isDone);
  }

  @Test
  void aRefusedConnectionFailsEachMessageOnItsOwnLoopAndIsToldOnce() throws Exception {
    Echo echo = keep(new Echo(NettyTransport.best(), 2, 256 << 20, SETTINGS));
    ServerSocket gone = server(1);
    Flow flow = echo.backend(TCP, address(gone));
    gone.close();
    for (int i = 0; i < 20; i++) {
      Thread told = echo.send(i % 2, flow, MESSAGE).get(30, TimeUnit.SECONDS);
      assertThat(told.getName()).startsWith("sipweir-loop" + i % 2);
    }
    assertThat(echo.telemetry.of(Counter.SEND_FAILED)).isEqualTo(20);
    assertThat(echo.telemetry.events)
        .containsExactly("backend: cannot connect: Connection refused");
    assertThat(echo.sockets.connections()).isZero();
  }

  @Test
  void aBadLengthIsAnsweredBeforeTheConnectionCloses() throws Exception {
    Socket peer = connect("127.0.0.1", keep(new Echo(SETTINGS)));
    Wire.write(peer, MESSAGE.replace("Length: 0", "Length: -1") + MESSAGE);
    assertThat(Wire.read(peer, 100)).isEqualTo("CONTENT_LENGTH");
  }

  @Test
  void aPeerThatShutsItsSideStillGetsItsAnswer() throws Exception {
    Socket peer = connect("127.0.0.1", keep(new Echo(SETTINGS)));
    Wire.write(peer, MESSAGE);
    peer.shutdownOutput();
    assertThat(Wire.readHead(peer)).isEqualTo(MESSAGE);
  }

  @Test
  void connectionsAreLimitedPerSourceAndInAllButABackendStillGetsIn() throws Exception {
    Echo echo = keep(new Echo(limited(3, 2, LONG, LONG)));
    echo.backend(TCP, new InetSocketAddress("127.0.0.9", 5060));
    Socket first = ping(connect("127.0.0.2", echo));
    ping(connect("127.0.0.2", echo));
    assertThat(Wire.isClosedByPeer(connect("127.0.0.2", echo))).isTrue();
    ping(connect("127.0.0.3", echo));
    assertThat(Wire.isClosedByPeer(connect("127.0.0.4", echo))).isTrue();
    assertThat(echo.telemetry.of(Counter.LIMIT_CONNECTIONS_PER_SOURCE)).isEqualTo(1);
    assertThat(echo.telemetry.of(Counter.LIMIT_CONNECTIONS)).isEqualTo(1);

    first.close();
    Wire.await("its place is free", () -> echo.sockets.connections() == 2);
    ping(connect("127.0.0.2", echo));
    ping(connect("127.0.0.9", echo));
  }

  @Test
  void aBackendThatReadsTooSlowlyIsCongestionAndNotAFailureOfTheBackend() throws Exception {
    Echo echo = keep(new Echo(SETTINGS));
    Flow flow = echo.backend(TCP, address(server(1)));
    String large = Wire.options("large", 1, "x".repeat(60_000));
    for (int i = 0; i < 1000 && echo.failures.isEmpty(); i++) {
      echo.send(0, flow, large);
    }
    assertThat(echo.failures).containsOnly(SendFailure.CONGESTED);
  }

  @Test
  void aDetourGivesUpAtOnceOnAClosedPortAndSoonOnASilentOne() throws Exception {
    Echo echo = keep(new Echo(Settings.of(List.of(Wire.anyPort(Transport.UDP)), List.of())));
    ServerSocket open = server(1);
    Flow detour = echo.backend(Transport.UDP, address(open)).overTcp();
    echo.send(0, detour, MESSAGE);
    assertThat(Wire.readHead(accept(open))).isEqualTo(MESSAGE);

    ServerSocket closed = server(1);
    closed.close();
    ServerSocket silent = server(1);
    for (int i = 0; i < 2; i++) {
      keep(Wire.connect("127.0.0.1", address(silent))); // a full backlog drops further SYNs
    }
    for (ServerSocket each : List.of(closed, silent)) {
      Flow flow = echo.backend(Transport.UDP, address(each)).overTcp();
      assertThat(echo.send(0, flow, MESSAGE)).succeedsWithin(Connection.PATIENCE.dividedBy(2));
    }
    assertThat(echo.failures).containsOnly(SendFailure.UNREACHABLE);
    assertThat(echo.telemetry.events).isEmpty();
  }

  @Test
  void theDenyListKeepsCallersOutButNotBackends() throws Exception {
    Policy usual = Policy.DEFAULT;
    var policy =
        new Policy(
            List.of(),
            List.of(AddressRange.parse("127.0.1.0/24")),
            usual.trusted(),
            usual.weights(),
            usual.emergencyNumbers(),
            usual.addressHeader(),
            usual.affinity(),
            usual.ocOffer(),
            usual.topology(),
            SourceRules.DEFAULT);
    Echo echo = keep(new Echo(SETTINGS.with(policy)));
    echo.backend(TCP, new InetSocketAddress("127.0.1.9", 5060));
    assertThat(Wire.isClosedByPeer(connect("127.0.1.1", echo))).isTrue();
    ping(connect("127.0.1.9", echo));
    ping(connect("127.0.0.1", echo));
    assertThat(echo.telemetry.of(Counter.DENIED)).isEqualTo(1);
  }

  @Test
  void anIdleConnectionIsClosed() throws Exception {
    Echo echo = keep(new Echo(limited(9, 9, SHORT, LONG)));
    assertThat(Wire.isClosedByPeer(connect("127.0.0.1", echo))).isTrue();
    assertThat(echo.telemetry.of(Counter.LIMIT_IDLE)).isEqualTo(1);
  }

  @Test
  void drippingBytesDoesNotPutOffTheHalfSentLimit() throws Exception {
    Echo echo = keep(new Echo(limited(9, 9, LONG, SHORT)));
    Socket whole = connect("127.0.0.1", echo);
    Wire.write(whole, MESSAGE);
    assertThat(Wire.readHead(whole)).isEqualTo(MESSAGE);
    Socket dripping = connect("127.0.0.1", echo);
    Wire.await("it is cut off", () -> !writeUnchecked(dripping, "x"));
    assertThat(echo.telemetry.of(Counter.LIMIT_HALF_SENT)).isEqualTo(1);
    ping(whole);
  }

  @Test
  void aClientThatNeverReadsIsCutOffAndOthersGoOn() throws Exception {
    Echo echo = keep(new Echo(limited(9, 9, LONG, LONG)));
    Socket deaf = connect("127.0.0.1", echo);
    Socket other = connect("127.0.0.1", echo);
    String large = Wire.options("deaf", 1, "x".repeat(20_000));
    assertThatIOException()
        .isThrownBy(
            () -> {
              for (int i = 0; i < 2000; i++) {
                Wire.write(deaf, large);
                ping(other);
              }
            });
    assertThat(echo.telemetry.of(Counter.LIMIT_SLOW_READER)).isEqualTo(1);
    ping(other);
  }

  @Test
  void halfSentMessagesCannotTakeMoreThanTheirShareOfTheHeap() throws Exception {
    int heap = 4 << 20;
    Echo echo = keep(new Echo(NettyTransport.best(), 1, heap, limited(999, 999, LONG, LONG)));
    String half = Wire.options("half", 1, "x".repeat(60_000)).substring(0, 50_000);
    for (int i = 0; i < 40; i++) {
      writeUnchecked(connect("127.0.0.2", echo), half);
    }
    int fit = heap / 10 / (half.length() - ConnectionQuotas.OWN_BYTES);
    Wire.await(
        "the rest are cut off", () -> echo.telemetry.of(Counter.LIMIT_HALF_SENT) >= 40 - fit);

    Socket ordinary = connect("127.0.0.3", echo);
    Wire.write(ordinary, "\r\n\r\n" + MESSAGE.substring(0, 100));
    assertThat(Wire.read(ordinary, 2)).isEqualTo("\r\n");
    Wire.write(ordinary, MESSAGE.substring(100));
    assertThat(Wire.readHead(ordinary)).isEqualTo(MESSAGE);
  }

  @Test
  void aSmallHeapLowersTheNumberOfConnections() throws Exception {
    Echo echo = keep(new Echo(NettyTransport.best(), 1, 2 << 20, SETTINGS));
    for (int i = 0; i < 100; i++) {
      connect("127.0.0.2", echo);
    }
    Wire.await(
        "all are dealt with",
        () -> echo.sockets.connections() + echo.telemetry.of(Counter.LIMIT_CONNECTIONS) == 100);
    assertThat(echo.sockets.connections()).isEqualTo((2 << 20) / 5 / (6 << 10));
  }

  private static Settings limited(int all, int perSource, Duration idle, Duration halfSent) {
    return SETTINGS.with(new ResourceLimits(65_535, 256, all, perSource, idle, halfSent, 1));
  }

  private static Socket ping(Socket socket) throws IOException {
    Wire.write(socket, "\r\n\r\n");
    assertThat(Wire.read(socket, 2)).isEqualTo("\r\n");
    return socket;
  }

  private static boolean writeUnchecked(Socket socket, String text) {
    try {
      Wire.write(socket, text);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private Socket connect(String from, Echo echo) throws IOException {
    return keep(Wire.connect(from, echo.address()));
  }

  private ServerSocket server(int backlog) throws IOException {
    ServerSocket server = keep(new ServerSocket(0, backlog, InetAddress.getByName("127.0.0.1")));
    server.setSoTimeout(Wire.PATIENCE_MILLIS);
    return server;
  }

  private Socket accept(ServerSocket server) throws IOException {
    Socket socket = keep(server.accept());
    socket.setSoTimeout(Wire.PATIENCE_MILLIS);
    return socket;
  }

  private static InetSocketAddress address(ServerSocket server) {
    return (InetSocketAddress) server.getLocalSocketAddress();
  }

  private <T extends AutoCloseable> T keep(T resource) {
    opened.add(resource);
    return resource;
  }
}
