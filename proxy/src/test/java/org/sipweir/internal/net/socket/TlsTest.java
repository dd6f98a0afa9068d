package org.sipweir.internal.net.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.sipweir.internal.sip.transport.Transport.TLS;
import static org.sipweir.internal.sip.transport.Transport.UDP;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.net.tls.Pki;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Transport;

class TlsTest {
  private static final String MESSAGE = Wire.options("call", 1, "");

  /** Issues the certificates of sipweir and its backends. */
  static Pki servers;

  static Pki phones;

  @BeforeAll
  static void issue(@TempDir Path folder) throws IOException {
    servers =
        new Pki(folder.resolve("servers"))
            .issue("edge", "IP:127.0.0.1")
            .issue("pbx", "URI:sip:pbx.test")
            .issue("mail", "DNS:mail.test");
    phones = new Pki(folder.resolve("phones")).issue("phone", "").issue("pbx", "DNS:pbx.test");
  }

  @Test
  void servesAPhoneWithMessagesLargerThanARecord() throws Exception {
    try (var echo = new Echo(NettyTransport.best(), 2, 256 << 20, edge(null, false));
        Socket phone = connect(phones.peer("", servers), echo)) {
      String large = Wire.options("large", 1, "x".repeat(60_000));
      Wire.write(phone, "\r\n\r\n" + large);
      assertThat(Wire.read(phone, 2 + large.length())).isEqualTo("\r\n" + large);
      assertThat(echo.next().backendCertificate()).isFalse();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "phones, '', false, caller",
    "phones, '', true, refused",
    "phones, phone, true, caller",
    "phones, pbx, true, caller",
    "servers, pbx, true, backend",
    "servers, mail, true, refused",
    "servers, mail, false, refused"
  })
  void clientCertificatesTellCallersBackendsAndStrangersApart(
      String issuer, String name, boolean required, String outcome) throws Exception {
    SSLContext peer = (issuer.equals("phones") ? phones : servers).peer(name, servers);
    try (var echo = new Echo(edge(phones.authority(), required));
        Socket socket = connect(peer, echo)) {
      if (outcome.equals("refused")) {
        assertThatIOException().isThrownBy(() -> exchange(socket));
        echo.telemetry.await(Counter.TLS_FAILED, 1);
        assertThat(echo.arrivals).isEmpty();
      } else {
        exchange(socket);
        assertThat(echo.next().backendCertificate()).isEqualTo(outcome.equals("backend"));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "-algorithm RSA, -tls1_3 -groups X25519",
    "-algorithm RSA, -tls1_3 -groups P-384 -sigalgs RSA-PSS+SHA512",
    "-algorithm RSA, -tls1_2 -groups P-521 -sigalgs RSA+SHA256",
    "-algorithm EC -pkeyopt ec_paramgen_curve:P-384, -tls1_3 -groups P-256",
    "-algorithm EC -pkeyopt ec_paramgen_curve:P-256, -tls1_2 -groups P-256",
    "-algorithm RSA -pkeyopt rsa_keygen_pubexp:0x10000000001, -tls1_3 -groups P-256",
    "-algorithm ed25519, -tls1_3 -groups P-256"
  })
  void opensslVerifiesAHandshakeWithEachKindOfKey(String key, String client) throws Exception {
    servers.openssl("genpkey -out own.key " + key);
    servers.openssl("req -x509 -key own.key -subj /CN=own -out own.pem");
    var files =
        new Settings.Tls(
            servers.certificate("own"), servers.key("own"), servers.authority(), null, false);
    try (var echo = new Echo(settings(TLS, files))) {
      servers.openssl(
          "s_client -verify_return_error -CAfile own.pem -connect 127.0.0.1:%d %s"
              .formatted(echo.address().getPort(), client));
      assertThat(echo.arrivals).isEmpty();
    }
  }

  @Test
  void aPeerAtABackendsVeryAddressMustProveToBeIt() throws Exception {
    try (var echo = new Echo(edge(null, false));
        Socket plain = new Socket()) {
      plain.bind(new InetSocketAddress("127.0.0.1", 0));
      Flow flow = echo.backend(TLS, named("pbx.test", plain.getLocalPort()));
      plain.connect(echo.address());
      Socket impostor =
          phones.peer("", servers).getSocketFactory().createSocket(plain, "edge", 0, true);
      assertThatIOException().isThrownBy(() -> exchange(impostor));
      assertThat(echo.networks.get(0).isOpen(flow)).isFalse();
      assertThat(echo.arrivals).isEmpty();
    }
  }

  @Test
  void plainTextAndSilenceOnATlsPortAreCutOff() throws Exception {
    ResourceLimits brief =
        new ResourceLimits(65_535, 256, 9, 9, Duration.ofHours(1), Duration.ofMillis(150), 1);
    try (var echo = new Echo(edge(null, false).with(brief));
        Socket silent = Wire.connect("127.0.0.1", echo.address())) {
      echo.telemetry.await(Counter.LIMIT_HALF_SENT, 1);
      silent.getInputStream().readAllBytes();
    }
    try (var echo = new Echo(edge(null, false));
        Socket plain = Wire.connect("127.0.0.1", echo.address())) {
      Wire.write(plain, MESSAGE);
      echo.telemetry.await(Counter.TLS_FAILED, 1);
      Wire.await("it is gone", () -> echo.sockets.connections() == 0);
    }
  }

  @ParameterizedTest
  @CsvSource({"pbx, pbx.test", "edge, 127.0.0.1"})
  void reachesAVerifiedBackendWithoutACertificateOfItsOwn(String name, String host)
      throws Exception {
    try (var echo = new Echo(outOnly());
        ServerSocket server = server(servers.peer(name, servers))) {
      Flow flow = echo.backend(TLS, named(host, server.getLocalPort()));
      // A flow read back from a token has lost the name.
      var bare = new Flow(flow.listener(), (InetSocketAddress) server.getLocalSocketAddress());
      echo.send(0, bare, "hello");
      try (Socket accepted = server.accept()) {
        assertThat(Wire.read(accepted, 5)).isEqualTo("hello");
        exchange(accepted);
        assertThat(echo.next().backendCertificate()).isTrue();

        var other = new Flow(flow.listener(), named("other.test", server.getLocalPort()));
        echo.send(0, other, "secret").get(30, TimeUnit.SECONDS);
        exchange(accepted);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "servers, mail, pbx.test, 'its certificate is for [mail.test], not for pbx.test'",
    "servers, pbx, 127.0.0.1, 'not for 127.0.0.1'",
    "phones, pbx, pbx.test, TLS handshake failed"
  })
  void sendsNothingToABackendThatIsNotVerified(String issuer, String name, String host, String told)
      throws Exception {
    try (var echo = new Echo(outOnly());
        ServerSocket server =
            server((issuer.equals("phones") ? phones : servers).peer(name, servers))) {
      var failed = echo.send(0, echo.backend(TLS, named(host, server.getLocalPort())), "secret");
      try (Socket accepted = server.accept()) {
        assertThat(Wire.isClosedByPeer(accepted)).isTrue();
      }
      failed.get(30, TimeUnit.SECONDS);
      echo.telemetry.awaitEvent(told);
    }
  }

  @Test
  void presentsItsCertificateToABackendThatAsks() throws Exception {
    try (var echo = new Echo(edge(null, false));
        SSLServerSocket server = server(servers.peer("pbx", servers))) {
      server.setNeedClientAuth(true);
      echo.send(0, echo.backend(TLS, named("pbx.test", server.getLocalPort())), "hello");
      try (Socket accepted = server.accept()) {
        assertThat(Wire.read(accepted, 5)).isEqualTo("hello");
      }
    }
  }

  private static void exchange(Socket socket) throws IOException {
    Wire.write(socket, MESSAGE);
    assertThat(Wire.readHead(socket)).isEqualTo(MESSAGE);
  }

  private static Socket connect(SSLContext peer, Echo echo) throws IOException {
    Socket plain = Wire.connect("127.0.0.1", echo.address());
    return peer.getSocketFactory().createSocket(plain, "edge", plain.getPort(), true);
  }

  private static SSLServerSocket server(SSLContext context) throws IOException {
    ServerSocket server =
        context
            .getServerSocketFactory()
            .createServerSocket(0, 5, InetAddress.getByName("127.0.0.1"));
    server.setSoTimeout(Wire.PATIENCE_MILLIS);
    return (SSLServerSocket) server;
  }

  private static InetSocketAddress named(String host, int port) throws IOException {
    return new InetSocketAddress(InetAddress.getByAddress(host, new byte[] {127, 0, 0, 1}), port);
  }

  private static Settings edge(Path clientCa, boolean required) {
    return settings(
        TLS,
        new Settings.Tls(
            servers.certificate("edge"),
            servers.key("edge"),
            servers.authority(),
            clientCa,
            required));
  }

  private static Settings outOnly() {
    return settings(UDP, new Settings.Tls(null, null, servers.authority(), null, false));
  }

  private static Settings settings(Transport listen, Settings.Tls tls) {
    return Wire.settings(
        Wire.anyPort(listen), new Endpoint(TLS, "pbx.test", 5061), tls, List.of(), 1);
  }
}
