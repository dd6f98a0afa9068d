package org.sipweir.internal.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.cli.Invocation.load;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Loopback;
import org.sipweir.internal.peers.Registrar;

/** Real SIPp against real servers. The checks are on counts, which a busy machine leaves alone. */
class LoadWithSippTest {
  private static Registrar registrar;
  private static Child callee;
  private static int calleePort;

  @TempDir Path folder;

  @BeforeAll
  static void startServers(@TempDir Path shared) throws IOException {
    registrar = Registrar.start(shared);
    calleePort = Loopback.freePort();
    String command = "sipp -sn uas -aa -nostdin -i 127.0.0.1 -mi 127.0.0.1 -ci 127.0.0.1 -p ";
    callee = Loopback.awaitSip(new Child((command + calleePort).split(" ")), calleePort);
  }

  @AfterAll
  static void stopServers() {
    registrar.close();
    callee.close();
  }

  @Test
  void everyStepsCallsAreMadeAndEnded() throws IOException {
    Run run = run(0, "udp:127.0.0.1:% --rates 10,40 --plot %", calleePort, folder.resolve("a.png"));

    assertThat(run.points()).extracting(Run.Point::rate).containsExactly(10, 40);
    assertThat(run.totals().successes()).isEqualTo(run.totals().attempts()).isBetween(25L, 50L);
    assertThat(run.totals().unfinished()).isZero();
    assertThat(folder.resolve("a.png")).isNotEmptyFile();
  }

  @Test
  void aSpikeComesOnTopOfTheBaseLoad() throws IOException {
    Run run = run(0, "127.0.0.1:% --spike 10,60 --plot %", calleePort, folder.resolve("a.png"));

    assertThat(run.points()).extracting(Run.Point::rate).containsExactly(10, 60, 10);
    assertThat(run.totals().successes()).isEqualTo(run.totals().attempts()).isBetween(40L, 80L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "TCP"})
  void registersWithDigest(String transport) throws IOException {
    Run run = register(0, transport, Registrar.PASSWORD);

    assertThat(run.totals().successes()).isEqualTo(run.totals().attempts());
    assertThat(registrar.process().output()).contains("registered load");
  }

  @Test
  void aWrongPasswordEndsTheRunAfterItsFirstStep() throws IOException {
    Run run = register(1, "udp", "wrong --rates 1000");

    assertThat(run.points()).hasSize(1);
    assertThat(run.totals().refusals()).isEqualTo(Map.of("401", run.totals().attempts()));
    assertThat(Report.of(run)).contains("Nothing succeeded");
  }

  @Test
  void aSilentServerCostsOnlyTheGraceTime() throws IOException {
    try (var silent = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      Run run = run(1, "127.0.0.1:% --rates 10 --grace 1", silent.getLocalPort());

      assertThat(run.totals().unfinished()).isEqualTo(run.totals().attempts());
      assertThat(Report.of(run)).contains("Nothing was answered");
    }
  }

  @Test
  void runsTheUsersOwnScenarioAndSaysWhenSippFallsBehind() throws Exception {
    Path own = folder.resolve("my calls.xml");
    try (var dump = new Child("sipp", "-sd", "uac")) {
      dump.exitStatus();
      Files.writeString(own, dump.output().replace("<pause/>", "<pause milliseconds=\"300\"/>"));
    }
    Path hobbled = Files.writeString(folder.resolve("sipp"), "#!/bin/sh\nexec sipp \"$@\" -l 2\n");
    assertThat(hobbled.toFile().setExecutable(true)).isTrue();

    Run run = run(0, "127.0.0.1:% --rates 100 --scenario % --sipp %", calleePort, own, hobbled);

    assertThat(run.scenario()).isEqualTo("my calls.xml");
    assertThat(Report.of(run)).contains("SIPp itself was the limit", "Capacity: at least");
  }

  @Test
  void passesOnSippsComplaint() throws IOException {
    Path broken = folder.resolve("broken.xml");
    Files.writeString(broken, "<?xml version=\"1.0\"?><scenario><sned rtd=\"true\"/></scenario>");

    var result = load("127.0.0.1:% --scenario %", calleePort, broken);

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.err()).contains("SIPp stopped", "sned");
  }

  @Test
  void finishedStepsSurviveAFailureOfSipp() throws IOException {
    Path once = folder.resolve("sipp");
    Files.writeString(once, "#!/bin/sh\nmkdir \"$0.used\" || exit 255\nexec sipp \"$@\"\n");
    assertThat(once.toFile().setExecutable(true)).isTrue();
    Path saved = folder.resolve("saved.json");

    var result =
        load(
            "127.0.0.1:% --rates 10,20 --duration 1 --hold-ms 0 --sipp % --save %",
            calleePort, once, saved);

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.err()).contains("Capacity: at least", "SIPp stopped with status 255");
    assertThat(RunFile.read(saved).points()).extracting(Run.Point::rate).containsExactly(10);
  }

  private Run register(int status, String transport, String password) throws IOException {
    return run(
        status,
        "% --scenario register --domain % --rates 20 --password " + password,
        transport + ":127.0.0.1:" + registrar.port(),
        Registrar.DOMAIN);
  }

  private Run run(int status, String words, Object... values) throws IOException {
    var result = load(words + " --duration 1 --hold-ms 0 --json", values);
    assertThat(result.status()).as(result.err() + result.out()).isEqualTo(status);
    assertThat(result.err()).contains("1 s: offered");
    return RunFile.read(Files.writeString(folder.resolve("run.json"), result.out()));
  }
}
