package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.net.tls.Pki;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Transport;

class ProxyHeaderTest {
  static final String V1 = "PROXY TCP4 198.51.100.7 203.0.113.5 40000 5060\r\n";
  static final String V2 =
      "\r\n\r\n\0\r\nQUIT\n\041\021\0\014\306\063\144\007\313\0\161\005\234\100\023\304";
  private static final String MESSAGE = Wire.options("call", 1, "");
  private static final InetSocketAddress SOURCE = new InetSocketAddress("198.51.100.7", 40000);

  private static Settings behindBalancer(Settings settings) {
    var topology = new Topology(List.of(), List.of(AddressRange.parse("127.0.0.2")), true, 1300);
    return settings.with(Policy.DEFAULT.with(topology));
  }

  private static Echo echo(int perSource) throws IOException {
    var limits =
        new ResourceLimits(
            65_535, 256, 99, perSource, Duration.ofHours(1), Duration.ofSeconds(1), 1);
    return new Echo(
        behindBalancer(Settings.of(List.of(Wire.anyPort(Transport.TCP)), List.of())).with(limits));
  }

  private static Socket send(String from, Echo echo, String text) throws IOException {
    Socket socket = Wire.connect(from, echo.address());
    Wire.write(socket, text);
    return socket;
  }

  @ParameterizedTest
  @ValueSource(strings = {V1, V2})
  void theCallerIsWhoTheHeaderSaysAndIsAnsweredOnTheConnection(String header) throws Exception {
    try (Echo echo = echo(9);
        Socket balancer = send("127.0.0.2", echo, header + MESSAGE)) {
      assertThat(Wire.readHead(balancer)).isEqualTo(MESSAGE);
      assertThat(echo.next().flow().remote()).isEqualTo(SOURCE);
      assertThat(echo.sockets.connections()).isEqualTo(1);
    }
  }

  @Test
  void anIpv6CallerOnAnIpv4ListenerIsFoundAgainByItsToken() throws Exception {
    String header = "PROXY TCP6 2001:db8::7 2001:db8::5 40000 5060\r\n";
    try (Echo echo = echo(9);
        Socket balancer = send("127.0.0.2", echo, header + MESSAGE)) {
      assertThat(Wire.readHead(balancer)).isEqualTo(MESSAGE);
      Flow flow = echo.next().flow();
      assertThat(flow.remote()).isEqualTo(new InetSocketAddress("2001:db8::7", 40000));
      assertThat(Token.Side.of(flow).flow(echo.networks.get(0))).isEqualTo(flow);
    }
  }

  @Test
  void limitsApplyToEachCallerAndNotToTheBalancer() throws Exception {
    try (Echo echo = echo(1);
        Socket first = send("127.0.0.2", echo, V1 + MESSAGE);
        Socket second = send("127.0.0.2", echo, V1.replace("100.7", "100.8") + MESSAGE)) {
      assertThat(List.of(Wire.readHead(first), Wire.readHead(second))).containsOnly(MESSAGE);
      try (Socket again = send("127.0.0.2", echo, V1.replace("40000", "40001") + MESSAGE)) {
        assertThat(Wire.isClosedByPeer(again)).isTrue();
      }
      assertThat(echo.telemetry.of(Counter.LIMIT_CONNECTIONS_PER_SOURCE)).isEqualTo(1);
      assertThat(echo.sockets.connections()).isEqualTo(2);
    }
  }

  @Test
  void nobodyElseCanClaimAnAddressAndABalancerMustGiveOne() throws Exception {
    try (Echo echo = echo(9);
        Socket stranger = send("127.0.0.3", echo, V1 + MESSAGE);
        Socket bare = send("127.0.0.2", echo, MESSAGE);
        Socket slow = send("127.0.0.2", echo, "PROXY TCP4 ")) {
      send("127.0.0.2", echo, "").close(); // a health check
      assertThat(Wire.read(stranger, "START_LINE".length())).isEqualTo("START_LINE");
      assertThat(echo.next().flow().remote().getHostString()).isEqualTo("127.0.0.3");
      assertThat(Wire.isClosedByPeer(bare)).isTrue();
      assertThat(Wire.isClosedByPeer(slow)).isTrue();
      assertThat(echo.telemetry.of(Counter.BAD_PROXY_HEADER)).isEqualTo(1);
      assertThat(echo.telemetry.of(Counter.LIMIT_HALF_SENT)).isEqualTo(1);
      echo.telemetry.awaitEvent("PROXY header");
      Wire.await("their places are free", () -> echo.sockets.connections() == 1);
      assertThat(echo.arrivals).isEmpty();
    }
  }

  @Test
  void theHeaderComesBeforeTls(@TempDir Path folder) throws Exception {
    Pki pki = new Pki(folder).issue("edge", "IP:127.0.0.1");
    var tls = new Settings.Tls(pki.certificate("edge"), pki.key("edge"), null, null, false);
    Settings settings =
        Wire.settings(Wire.anyPort(Transport.TLS), Wire.anyPort(Transport.UDP), tls, List.of(), 1);
    try (var echo = new Echo(behindBalancer(settings));
        Socket plain = send("127.0.0.2", echo, V2);
        Socket secure =
            pki.peer("edge", pki).getSocketFactory().createSocket(plain, "127.0.0.1", 0, true)) {
      Wire.write(secure, MESSAGE);
      assertThat(Wire.readHead(secure)).isEqualTo(MESSAGE);
      assertThat(echo.next().flow().remote()).isEqualTo(SOURCE);
    }
  }

  @Test
  void anyHeaderHasOneOutcomeAndPassesNothingOnUnlessItIsGood() {
    var random = new Random(4);
    for (int round = 0; round < 3000; round++) {
      String header = round % 2 == 0 ? V1 : V2;
      char[] damaged = header.toCharArray();
      damaged[random.nextInt(damaged.length)] = (char) random.nextInt(256);
      assertOneOutcome(new String(damaged) + MESSAGE, random);
      assertThat(assertOneOutcome(header + MESSAGE, random)).isEqualTo(SOURCE + " " + MESSAGE);
    }
  }

  /** Returns the source and what followed the header, or the fault. */
  static String assertOneOutcome(String stream, Random random) {
    var channel = new EmbeddedChannel();
    List<String> outcomes = new ArrayList<>();
    ProxyHeader.await(
        channel,
        Duration.ofHours(1),
        new ProxyHeader.Outcome() {
          @Override
          public boolean onSource(InetSocketAddress source) {
            return outcomes.add(source + " ");
          }

          @Override
          public void onEnd(Counter fault) {
            outcomes.add("ended " + fault);
          }
        });
    for (int at = 0; at < stream.length() && channel.isOpen(); ) {
      int end = Math.min(stream.length(), at + 1 + random.nextInt(80));
      channel.writeInbound(Unpooled.copiedBuffer(stream.substring(at, end), ISO_8859_1));
      at = end;
    }
    channel.finish();
    var passed = new StringBuilder();
    for (ByteBuf bytes = channel.readInbound(); bytes != null; bytes = channel.readInbound()) {
      passed.append(bytes.toString(ISO_8859_1));
      bytes.release();
    }
    assertThat(outcomes).hasSize(1);
    assertThat(stream).endsWith(passed);
    assertThat(outcomes.get(0).startsWith("ended") && passed.length() > 0).isFalse();
    return outcomes.get(0) + passed;
  }
}
