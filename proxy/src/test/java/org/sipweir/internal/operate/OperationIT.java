package org.sipweir.internal.operate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.peers.Patience.eventually;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sipweir.internal.operate.Agent.Dialog;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Loopback;

/** Reload, drain and restart, through the launcher and with calls in progress. */
class OperationIT {
  private record Call(Dialog ofCaller, Dialog ofServer) {}

  @TempDir Path folder;
  private int sipPort;
  private Agent caller;
  private Agent server;

  @BeforeEach
  void openThePeers() throws IOException {
    sipPort = Loopback.freePort();
    caller = new Agent(sipPort);
    server = new Agent(sipPort);
    Instance.configure(folder, sipPort, server.port(), "drain-timeout: 10m");
  }

  @AfterEach
  void closeThePeers() {
    caller.close();
    server.close();
  }

  @Test
  void aRunningProxyLoadsNothingFromTheTools() throws Exception {
    Path loaded = folder.resolve("classes.log");
    ProcessBuilder run = Instance.launcher(folder, "run", "--config", "sipweir.yaml");
    run.environment().put("SIPWEIR_JAVA_OPTIONS", "-Xlog:class+load:file=" + loaded.getFileName());
    try (Instance sipweir = Instance.start(run)) {
      caller.hangUp(call().ofCaller(), server);
      for (String route : List.of("/", "/metrics", "/api/v1/status", "/api/v1/history")) {
        assertThat(sipweir.admin().get(route).statusCode()).isEqualTo(200);
      }
      assertThat(sipweir.admin().post("/api/v1/reload").statusCode()).isEqualTo(200);
      sipweir.process().signal("TERM");
      assertThat(sipweir.process().exitStatus()).isZero();
    }
    assertThat(Files.readAllLines(loaded))
        .anyMatch(line -> line.contains(" org.sipweir.internal.engine.Relay "))
        .noneMatch(line -> line.contains(" org.sipweir.internal.tools."))
        .noneMatch(line -> line.contains(" org.jfree."));
  }

  @Test
  void reloadsUnderCallsLoseNoneEvenWhenTheBackendIsReplaced() throws Exception {
    int[] ports = {Loopback.freePort(), Loopback.freePort()};
    // With room for every call, a machine that stalls cannot make sipweir refuse one.
    String roomy = "low: 1000\nhigh: 2000\nlimit: 3000\n";
    Instance.configure(folder, sipPort, ports[0], roomy);
    try (Child first = sipp("-sn uas -aa -p " + ports[0]);
        Child second = sipp("-sn uas -aa -p " + ports[1]);
        Instance sipweir = Instance.start(folder);
        Child calls =
            sipp(
                "-sn uac -r 100 -d 500 -p %d 127.0.0.1:%d"
                    .formatted(Loopback.freePort(), sipPort))) {
      for (int reload = 1; reload <= 6; reload++) {
        double before = metric(sipweir, "sipweir_sessions_total{outcome=\"succeeded\"}");
        eventually(
            () ->
                assertThat(metric(sipweir, "sipweir_sessions_total{outcome=\"succeeded\"}"))
                    .isGreaterThan(before + 20));
        Instance.configure(folder, sipPort, ports[reload / 2 % 2], roomy + "max-held: " + reload);
        if (reload % 3 == 0) {
          assertThat(sipweir.admin().post("/api/v1/reload").statusCode()).isEqualTo(200);
        } else {
          sipweir.process().signal("HUP");
        }
        sipweir.process().await("reloaded the settings", reload);
      }
      calls.signal("USR1"); // SIPp then lets its calls end, and exits with 0 if none failed

      assertThat(calls.exitStatus()).as(() -> calls.output() + sipweir.process().output()).isZero();
      for (Child backend : new Child[] {first, second}) {
        backend.signal("TERM");
        backend.await("Incoming calls? created\\D+\\d+\\D+[1-9]\\d+");
      }
    }
  }

  @Test
  void aReloadKeepsWhatWasLearnedAndABadOneChangesNothing() throws Exception {
    try (Instance sipweir = Instance.start(folder)) {
      Call call = call();
      String roundTrip =
          "sipweir_backend_base_round_trip_seconds{backend=\"udp:127.0.0.1:"
              + server.port()
              + "\"}";
      eventually(() -> assertThat(metric(sipweir, roundTrip)).isPositive());

      Instance.configure(folder, sipPort, server.port(), "admission: observe\ndeni: 127.0.0.1");
      HttpResponse<String> refused = sipweir.admin().post("/api/v1/reload");
      assertThat(refused.statusCode()).isEqualTo(422);
      assertThat(refused.body()).contains("line 6: unknown key 'deni'; did you mean 'deny'?");
      Instance.configure(folder, sipPort, server.port(), "admission: observe\nkey-file: other");
      sipweir.process().signal("HUP");
      sipweir.process().await("old settings stay in force: a change of key-file needs a restart");
      assertThat(status(sipweir).path("admission").asText()).isEqualTo("on");
      assertThat(metric(sipweir, "sipweir_last_reload_failed")).isOne();

      Instance.configure(folder, sipPort, server.port(), "admission: observe");
      assertThat(sipweir.admin().post("/api/v1/reload").statusCode()).isEqualTo(200);
      assertThat(status(sipweir).path("admission").asText()).isEqualTo("observe");
      assertThat(metric(sipweir, "sipweir_last_reload_failed")).isZero();
      assertThat(metric(sipweir, roundTrip)).isPositive();
      caller.hangUp(call.ofCaller(), server);
    }
  }

  @Test
  void aDrainedBackendGetsNoNewCallButEndsItsOwn() throws Exception {
    try (Instance sipweir = Instance.start(folder)) {
      String backend = "/api/v1/backends/udp:127.0.0.1:" + server.port();
      Call call = call();

      assertThat(sipweir.admin().post(backend + "/drain").statusCode()).isEqualTo(200);
      assertThat(sipweir.admin().post("/api/v1/reload").statusCode()).isEqualTo(200);
      caller.await("SIP/2.0 503", caller.invite());
      eventually(
          () -> assertThat(status(sipweir).at("/backends/0/state").asText()).isEqualTo("draining"));
      caller.hangUp(call.ofCaller(), server);

      assertThat(sipweir.admin().post(backend + "/resume").statusCode()).isEqualTo(200);
      caller.hangUp(call().ofCaller(), server);
    }
  }

  @Test
  void sigtermRefusesNewCallsAndExitsWhenTheLastOneEnds() throws Exception {
    try (Instance sipweir = Instance.start(folder)) {
      Call call = call();
      eventually(() -> assertThat(sipweir.admin().get("/readyz").statusCode()).isEqualTo(200));

      sipweir.process().signal("TERM");
      sipweir.process().await("draining");
      caller.await("SIP/2.0 503", caller.invite());
      assertThat(sipweir.admin().get("/readyz").statusCode()).isEqualTo(503);
      assertThat(sipweir.admin().get("/livez").statusCode()).isEqualTo(200);
      assertThat(sipweir.admin().post("/api/v1/resume").statusCode()).isEqualTo(409);
      assertThat(metric(sipweir, "sipweir_sessions_total{outcome=\"refused\"}")).isOne();

      server.hangUp(call.ofServer(), caller);
      assertThat(sipweir.process().exitStatus()).isZero();
      assertThat(sipweir.process().output()).contains("stopping; calls still up: 0");
    }
  }

  @Test
  void callsOutliveKill9AndADrainThatRunsOutOfTime() throws Exception {
    Call[] calls;
    Instance.configure(folder, sipPort, server.port(), "drain-timeout: 100ms");
    try (Instance killed = Instance.start(folder)) {
      calls = new Call[] {call(), call(), null};
      killed.process().signal("KILL");
    }
    try (Instance hurried = Instance.start(folder)) {
      caller.hangUp(calls[0].ofCaller(), server);
      server.hangUp(calls[1].ofServer(), caller);
      calls[2] = call();
      hurried.process().signal("TERM");
      assertThat(hurried.process().exitStatus()).isZero();
      assertThat(hurried.process().output()).contains("stopping; calls still up: 1");
    }
    try (Instance third = Instance.start(folder)) {
      server.hangUp(calls[2].ofServer(), caller);
      third.process().signal("TERM");
      assertThat(third.process().exitStatus()).isZero();
    }
  }

  @Test
  void afterKill9ARequestForAPhonesLostConnectionGets430() throws Exception {
    String register =
        """
        REGISTER sip:example.com SIP/2.0\r
        Via: SIP/2.0/TCP phone.invalid;branch=z9hG4bK1\r
        Max-Forwards: 70\r
        From: <sip:phone@example.com>;tag=1\r
        To: <sip:phone@example.com>\r
        Call-ID: register\r
        CSeq: 1 REGISTER\r
        Supported: path\r
        Contact: <sip:phone@phone.invalid;transport=tcp>\r
        Content-Length: 0\r
        \r
        """;
    String tcp = "--listen=tcp:127.0.0.1:" + sipPort;
    String udp = "--listen=udp:127.0.0.1:" + sipPort;
    List<String> path;
    try (Instance killed = Instance.start(folder, udp, tcp);
        Socket phone = new Socket(InetAddress.getLoopbackAddress(), sipPort)) {
      phone.getOutputStream().write(register.getBytes(UTF_8));
      path = Agent.values(server.await("REGISTER ", "register"), "Path");
      killed.process().signal("KILL");
    }
    // Another phone is the new process's first connection, and must not get the call.
    try (Instance restarted = Instance.start(folder, udp, tcp);
        Socket other = new Socket(InetAddress.getLoopbackAddress(), sipPort)) {
      other.getOutputStream().write(register.replace("register", "other").getBytes(UTF_8));
      server.await("REGISTER ", "other");
      String contact = "sip:phone@phone.invalid;transport=tcp";
      server.request(
          "INVITE", 1, new Dialog("lost", "<sip:a@a>;tag=a", "<sip:b@b>", contact, path));

      assertThat(server.await("SIP/2.0 4", "lost"))
          .as(restarted.process()::output)
          .startsWith("SIP/2.0 430 ");
    }
  }

  @Test
  void observeModeRefusesNothingAndReportsWhatItWouldHave() throws Exception {
    AtomicInteger offered = new AtomicInteger();
    try (DatagramSocket stalled = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        Instance sipweir =
            Instance.start(
                folder,
                "--admission=observe",
                "--backend=udp:127.0.0.1:" + stalled.getLocalPort())) {
      eventually(
          () -> {
            for (int burst = 0; burst < 20; burst++) {
              caller.await("SIP/2.0 100", caller.invite());
              offered.incrementAndGet();
            }
            assertThat(metric(sipweir, "sipweir_would_refuse_total")).isPositive();
          });

      eventually(
          () -> assertThat(metric(sipweir, "sipweir_admitted_total")).isEqualTo(offered.get()));
      assertThat(metric(sipweir, "sipweir_refused_total")).isZero();
    }
  }

  @Test
  void aBusyPortIsOneLineAndStatusOne() throws Exception {
    try (Instance first = Instance.start(folder);
        Child sip = Instance.command(folder, "run", "--config=sipweir.yaml");
        Child admin =
            Instance.command(
                folder,
                "run",
                "--config=sipweir.yaml",
                "--listen=udp:127.0.0.1:0",
                "--admin=127.0.0.1:" + first.adminPort())) {
      assertThat(sip.exitStatus()).isOne();
      assertThat(sip.output()).hasLineCount(1).contains("127.0.0.1:" + sipPort, "in use");
      assertThat(admin.exitStatus()).isOne();
      assertThat(admin.output()).hasLineCount(1).contains("admin port", "in use");
    }
  }

  private Call call() throws Exception {
    String callId = caller.invite();
    Dialog ofServer = server.answer(callId);
    Dialog ofCaller = caller.confirm(callId);
    server.await("ACK ", callId);
    return new Call(ofCaller, ofServer);
  }

  private Child sipp(String arguments) throws IOException {
    String common =
        "sipp -i 127.0.0.1 -ci 127.0.0.1 -mi 127.0.0.1 -nostdin -m 20000 -timeout 200s ";
    return new Child(
        new ProcessBuilder((common + arguments).split(" ")).directory(folder.toFile()));
  }

  private static JsonNode status(Instance sipweir) throws Exception {
    return sipweir.admin().json("/api/v1/status");
  }

  /** The value of a series, or the sum of a family. */
  private static double metric(Instance sipweir, String series) throws Exception {
    return Pattern.compile("(?m)^" + Pattern.quote(series) + "(?:\\{.*)? (.*)")
        .matcher(sipweir.admin().get("/metrics").body())
        .results()
        .mapToDouble(line -> Double.parseDouble(line.group(1)))
        .reduce(Double::sum)
        .orElseThrow();
  }
}
