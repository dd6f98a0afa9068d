package org.sipweir.internal.operate.admin;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.operate.config.AdminSettings;
import org.sipweir.internal.operate.metrics.FakeProxy;
import org.sipweir.internal.operate.metrics.ProxyStatus;
import org.sipweir.internal.peers.Http;
import org.sipweir.internal.peers.Patience;

class AdminServerTest implements Operations {
  private static final String ADMIN = "admin-0123456789abcdef";
  private static final String READ = "read-0123456789abcdef";
  private static final String BACKEND_PATH = "/api/v1/backends/udp:%5B2001:db8::1%5D:5060";
  private static final List<String> DATA =
      List.of(
          "/metrics",
          "/api/v1/status",
          "/api/v1/history",
          "/api/v1/sources",
          "/api/v1/refusals",
          "/api/v1/bans",
          "/api/v1/trace",
          BACKEND_PATH + "/history");
  private static final List<String> CHANGES =
      List.of(
          "/api/v1/reload",
          "/api/v1/drain",
          "/api/v1/resume",
          BACKEND_PATH + "/drain",
          BACKEND_PATH + "/resume");

  private final FakeProxy proxy = new FakeProxy();
  private final List<String> changes = new CopyOnWriteArrayList<>();
  private volatile AdminSettings settings = AdminSettings.anyLoopbackPort();
  private volatile CompletableFuture<Void> reloadMayEnd = CompletableFuture.completedFuture(null);
  private AdminServer server;
  private int port;

  @BeforeEach
  void start() throws IOException {
    server = new AdminServer(this, proxy.recorder, Duration.ofMinutes(5));
    port = server.address().getPort();
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void onLoopbackAnyoneMayReadAndWithoutATokenNobodyMayChange() throws Exception {
    assertThat(statuses(new Http(port), DATA)).containsOnly(200);
    assertThat(statuses(new Http(port, ADMIN), CHANGES)).containsOnly(403);
    assertThat(changes).isEmpty();
  }

  @Test
  void aBanIsPutListedAndDeletedOnlyWithTheAdminToken() throws Exception {
    settings = new AdminSettings(settings.address(), ADMIN, READ);
    Http admin = new Http(port, ADMIN);
    for (String path : List.of("/api/v1/bans/192.0.2.7/24", "/api/v1/trace")) {
      assertThat(new Http(port, READ).send("PUT", path).statusCode()).isEqualTo(401);
      assertThat(new Http(port).send("DELETE", path).statusCode()).isEqualTo(401);
      // A page from another origin must ask first, and is given no leave.
      assertThat(admin.send("OPTIONS", path).headers().map())
          .doesNotContainKey("access-control-allow-origin");
    }
    assertThat(admin.send("PUT", "/api/v1/bans/192.0.2.7/24?for=10m").statusCode()).isEqualTo(200);
    assertThat(admin.send("PUT", "/api/v1/bans/2001:db8::%2F32").statusCode()).isEqualTo(200);
    var bans = admin.json("/api/v1/bans");
    assertThat(bans.findValuesAsText("range")).containsExactly("192.0.2.0/24", "2001:db8::/32");
    assertThat(Instant.parse(bans.at("/bans/0/until").asText()))
        .isBetween(Instant.now().plusSeconds(300), Instant.now().plusSeconds(600));
    assertThat(admin.send("DELETE", "/api/v1/bans/192.0.2.7").statusCode()).isEqualTo(404);
    assertThat(admin.send("DELETE", "/api/v1/bans/192.0.2.0%2F24").statusCode()).isEqualTo(200);
    assertThat(admin.json("/api/v1/bans").path("bans")).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "bans/carrier, is not a range", "bans/, is not a range", "bans/10.0.0.0/33, prefix length",
    "bans/10.0.0.1?for=10, with its unit", "bans/10.0.0.1?for=, with its unit",
        "bans/10.0.0.1?for=0s, from 1s",
    "bans/10.0.0.1?fro=1m, no parameter", "bans/10.0.0.1?for=1m&for=2m, twice",
        "trace?user=a@b, user part"
  })
  void aMistakeIsNamedAndChangesNothing(String path, String cause) throws Exception {
    settings = new AdminSettings(settings.address(), ADMIN, READ);
    var response = new Http(port, ADMIN).send("PUT", "/api/v1/" + path);
    assertThat(response.statusCode()).isEqualTo(400);
    assertThat(response.body()).contains(cause);
    assertThat(proxy.sources.bans.changes()).isZero();
    assertThat(changes).isEmpty();
  }

  @Test
  void changesNeedTheAdminTokenAndPost() throws Exception {
    settings = new AdminSettings(settings.address(), ADMIN, READ);
    for (String token : List.of("", READ, ADMIN + "x", ADMIN.substring(0, 20))) {
      assertThat(statuses(new Http(port, token), CHANGES)).containsOnly(401);
    }
    Http admin = new Http(port, ADMIN);
    assertThat(admin.get("/api/v1/drain").statusCode()).isEqualTo(405);
    assertThat(admin.post("/api/v1/backends/udp:other/drain").statusCode()).isEqualTo(404);
    assertThat(changes).isEmpty();

    assertThat(statuses(admin, CHANGES)).containsOnly(200);
    assertThat(changes)
        .containsExactly("reload", "drain true", "drain false", "backend true", "backend false");
  }

  @Test
  void offLoopbackAllDataNeedsATokenButHealthAndThePageDoNot() throws Exception {
    settings = new AdminSettings(new InetSocketAddress("0.0.0.0", port), ADMIN, READ);

    assertThat(statuses(new Http(port), DATA)).containsOnly(401);
    assertThat(statuses(new Http(port, READ), DATA)).containsOnly(200);
    assertThat(statuses(new Http(port, ADMIN), DATA)).containsOnly(200);
    assertThat(statuses(new Http(port), List.of("/", "/uplot.js", "/livez", "/readyz", "/other")))
        .containsExactly(200, 200, 200, 503, 404);
  }

  @Test
  void aForeignHostNameOnLoopbackGetsNoData() throws Exception {
    assertThat(raw("GET /metrics HTTP/1.1\r\nHost: example.com:9060\r\n\r\n")).contains(" 403 ");
    assertThat(raw("GET /metrics HTTP/1.1\r\nHost: [::1]:9060\r\n\r\n")).contains(" 200 ");
    assertThat(raw("GET /metrics HTTP/1.0\r\n\r\n")).contains(" 200 ");
  }

  @Test
  void malformedAndOversizedRequestsAreRefused() throws Exception {
    assertThat(raw("junk\r\n\r\n")).contains(" 400 ");
    assertThat(raw("GET /%zz HTTP/1.1\r\n\r\n")).contains(" 400 ");
    assertThat(raw("GET /" + "x".repeat(2_100) + " HTTP/1.1\r\n\r\n")).contains(" 400 ");
    assertThat(raw("POST /api/v1/reload HTTP/1.0\r\nContent-Length: 99999\r\n\r\n"))
        .contains(" 413 ");
  }

  @Test
  void aRequestThatNeverEndsIsCutOff() throws Exception {
    try (AdminServer strict = new AdminServer(this, proxy.recorder, Duration.ofMillis(50));
        Socket idle = connect(strict.address().getPort())) {
      assertThat(idle.getInputStream().read()).isEqualTo(-1);
    }
  }

  @Test
  void idleConnectionsMakeRoomForAHealthCheck() throws Exception {
    List<Socket> idle = new ArrayList<>();
    for (int i = 0; i < AdminServer.MAX_CONNECTIONS; i++) {
      idle.add(connect(port));
    }

    assertThat(new Http(port).get("/livez").statusCode()).isEqualTo(200);
    assertThat(idle.get(0).getInputStream().read()).isEqualTo(-1);
    for (Socket socket : idle) {
      socket.close();
    }
  }

  @Test
  void aSlowReloadHoldsUpNoHealthCheck() throws Exception {
    settings = new AdminSettings(settings.address(), ADMIN, null);
    reloadMayEnd = new CompletableFuture<>();
    try (Socket client = connect(port)) {
      String request =
          "POST /api/v1/reload HTTP/1.1\r\nAuthorization: bearer " + ADMIN + "\r\n\r\n";
      client.getOutputStream().write(request.getBytes(US_ASCII));
      Patience.eventually(() -> assertThat(changes).containsExactly("reload"));

      assertThat(new Http(port).get("/livez").statusCode()).isEqualTo(200);
      reloadMayEnd.complete(null);
      assertThat(client.getInputStream()).asString(US_ASCII).contains(" 200 ");
    }
  }

  @Test
  void theJsonKeepsItsKeysAndHasNullForWhatIsUnknown() throws Exception {
    JsonNode status = new Http(port).json("/api/v1/status");
    String traffic =
        " offered_per_second admitted_per_second refused_per_second would_refuse_per_second"
            + " ser seer isa ira";
    String ofProxy =
        "version level summary ready draining admission calls transactions connections shedding"
            + " backends sources events";
    String ofBackend =
        "name state health mode draining priority weight backlog held low high limit capacity"
            + " overload_share stability_bound rate_limit resend_probability predicted measured";

    assertThat(status.fieldNames()).toIterable().contains((ofProxy + traffic).split(" "));
    assertThat(status.at("/backends/0").fieldNames())
        .toIterable()
        .contains((ofBackend + traffic).split(" "));
    assertThat(status.at("/backends/0/capacity").isNull()).isTrue();
    assertThat(status.path("level").asText()).isEqualTo("ok");
  }

  private static List<Integer> statuses(Http client, List<String> paths) throws Exception {
    List<Integer> statuses = new ArrayList<>();
    for (String path : paths) {
      statuses.add((CHANGES.contains(path) ? client.post(path) : client.get(path)).statusCode());
    }
    return statuses;
  }

  /** The status line that answers these bytes. */
  private String raw(String request) throws IOException {
    try (Socket socket = connect(port)) {
      socket.getOutputStream().write(request.getBytes(US_ASCII));
      socket.shutdownOutput();
      return new String(socket.getInputStream().readNBytes(16), US_ASCII);
    }
  }

  private static Socket connect(int port) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(60_000);
    return socket;
  }

  @Override
  public AdminSettings adminSettings() {
    return settings;
  }

  @Override
  public String version() {
    return "1.2.3";
  }

  @Override
  public ProxyStatus read() {
    return proxy.read();
  }

  @Override
  public boolean isLive() {
    return true;
  }

  @Override
  public boolean isReady() {
    return false;
  }

  @Override
  public void reload() {
    changes.add("reload");
    reloadMayEnd.join();
  }

  @Override
  public boolean drain(boolean draining) {
    return changes.add("drain " + draining);
  }

  @Override
  public boolean drainBackend(String name, boolean draining) {
    return name.equals(FakeProxy.BACKEND) && changes.add("backend " + draining);
  }

  @Override
  public SourceBook sources() {
    return proxy.sources;
  }

  @Override
  public double weightOf(InetAddress source) {
    return 1;
  }

  @Override
  public boolean ban(Ban ban) {
    return proxy.sources.bans.put(ban);
  }

  @Override
  public boolean unban(AddressRange range) {
    return proxy.sources.bans.remove(range);
  }

  @Override
  public boolean trace(TraceFilter filter) {
    return changes.add("trace " + filter);
  }
}
