package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Loopback;
import org.sipweir.internal.peers.Patience;

/** The packaged proxy between real SIPp and Kamailio, on loopback. */
class RealPeersIT {
  private static final Path BENCH = Path.of("../bench/rig").toAbsolutePath();

  @TempDir Path folder;

  private Child sipp(int port, String transport, String... arguments) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of("sipp", "-i", "127.0.0.1", "-ci", "127.0.0.1", "-mi", "127.0.0.1", "-nostdin"));
    command.addAll(
        List.of(
            "-p",
            "" + port,
            "-t",
            transport.equals("udp") ? "u1" : "t1",
            "-m",
            "1000",
            "-buff_size",
            "4194304"));
    command.addAll(List.of(arguments));
    return new Child(new ProcessBuilder(command).directory(folder.toFile()));
  }

  private Child caller(Running proxy, String transport, String... scenario) throws Exception {
    // At most seven at once, which no stall of a busy machine can make look like overload.
    List<String> arguments =
        new ArrayList<>(List.of("127.0.0.1:" + proxy.port(), "-r", "1000", "-l", "7"));
    arguments.addAll(List.of(scenario));
    return sipp(Loopback.freePort(), transport, arguments.toArray(String[]::new));
  }

  private static void assertAllSucceeded(Child sipp) throws InterruptedException {
    assertThat(sipp.exitStatus()).as(sipp.output()).isZero();
    assertThat(sipp.output()).containsPattern("Successful call +\\| +\\d+ +\\| +1000\\b");
  }

  @ParameterizedTest
  @CsvSource({"udp,udp", "tcp,udp", "udp,tcp", "tcp,tcp"})
  void stockSippCompletesEveryCall(String outside, String inside) throws Exception {
    int port = Loopback.freePort();
    // With -aa a probe that a stall provokes is answered, rather than failed as a call.
    try (Child uas = sipp(port, inside, "-sn", "uas", "-aa", "-m", "2000");
        Running proxy = Running.start(folder, inside + ":127.0.0.1:" + port);
        Child uac = caller(proxy, outside, "-sn", "uac")) {
      assertAllSucceeded(uac);
      uas.signal("INT");
      uas.exitStatus();
      assertThat(uas.output())
          .containsPattern("-> BYE +1000\\b")
          .containsPattern("-> ACK +E-RTD1 +1000\\b");
    }
  }

  @Test
  void callsToKamailioEndAndLeaveNoCallBehind() throws Exception {
    int port = Loopback.freePort();
    String[] command = {
      "kamailio",
      "-DD",
      "-E",
      "-Y",
      folder.toString(),
      "-f",
      BENCH.resolve("server.cfg").toString(),
      "-A",
      "LISTEN=udp:127.0.0.1:" + port,
      "-A",
      "WORKERS=2",
      "-A",
      "CTL=\"unix:" + folder.resolve("ctl") + "\"",
      "-A",
      "CONTACT=\"Contact: <sip:127.0.0.1:" + port + ">\\r\\n\""
    };
    try (Child server = Loopback.awaitSip(new Child(command), port);
        Running proxy = Running.start(folder, "udp:127.0.0.1:" + port);
        Child uac = caller(proxy, "udp", "-sn", "uac")) {
      assertAllSucceeded(uac);
      Patience.eventually(
          () -> assertThat(proxy.metrics()).containsPattern("(?m)^sipweir_calls 0"));
      assertThat(server.output()).doesNotContain("ERROR");
    }
  }

  @Test
  void okNeverOvertakesRinging() throws Exception {
    try (var caller = new Phone();
        var server = new Phone();
        Running proxy = Running.start(folder, "udp:" + server.address(), "--loops", "4")) {
      for (int call = 0; call < 10_000; call++) {
        String id = "order" + call;
        caller.send(caller.invite(id).bytes(), proxy.port());
        Sip invite = server.receive(id);
        byte[] ringing = invite.response(180).bytes();
        byte[] ok = invite.response(200).bytes();
        server.send(ringing, proxy.port());
        server.send(ok, proxy.port());
        assertThat(List.of(caller.receive(id), caller.receive(id), caller.receive(id)))
            .map(Sip::kind)
            .containsExactly("100", "180", "200");
      }
    }
  }
}
