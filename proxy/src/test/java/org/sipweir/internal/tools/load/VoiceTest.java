package org.sipweir.internal.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.cli.Invocation.load;
import static org.sipweir.internal.peers.Patience.eventually;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

/**
 * {@code --voice} with real SIPp. How good the voice is depends on the machine, and is not checked.
 */
class VoiceTest {
  private static final String BRIEF = " --duration 1 --hold-ms 500";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void aCallListensAroundEachStepAndTheLoadEchoesItsAudio(String transport) throws IOException {
    Path saved = folder.resolve("run.json");
    Path plot = folder.resolve("run.png");
    try (var server = new ToneServer(transport)) {
      var result =
          load(
              "% --voice nat --callee tone --rates 2,4 --save % --plot %" + BRIEF,
              transport + ":127.0.0.1:" + server.port,
              saved,
              plot);

      assertThat(result.status()).as(result.err()).isZero();
      assertThat(result.err()).doesNotContain("listening call");
      assertThat(result.out()).contains("p99 ms   voice", "Clean rate: ");
      assertThat(server.requests)
          .startsWith("nat INVITE")
          .endsWith("nat BYE routed")
          .containsSubsequence(
              "nat ACK routed", "tone BYE routed", "nat BYE routed", "nat INVITE", "tone INVITE");
      assertThat(server.talking).as("two listening calls, and the load's").hasSizeGreaterThan(2);
    }
    Run run = RunFile.read(saved);
    assertThat(run.voiceExtension()).isEqualTo("nat");
    assertThat(run.points()).hasSize(2).allSatisfy(step -> assertThat(step.voice()).isPositive());
    assertThat(saved).content().isEqualTo(RunFile.format(run)).contains("\"clean_rate\"");
    assertThat(plot).isNotEmptyFile();
  }

  @Test
  void aSpikeCallsTheToneAndHasVoiceInEverySecond() throws IOException {
    Path saved = folder.resolve("run.json");
    try (var server = new ToneServer("udp")) {
      var result =
          load("127.0.0.1:% --voice tone --spike 2,6 --save %" + BRIEF, server.port, saved);

      assertThat(result.out()).as(result.err()).contains("Voice in the spike: ");
      assertThat(server.requests).allMatch(request -> request.startsWith("tone "));
    }
    assertThat(RunFile.read(saved).points()).hasSize(3).allMatch(second -> second.voice() != null);
  }

  @Test
  void theListeningCallMeetsChallenges() throws IOException {
    try (var server = new ToneServer("udp")) {
      var result =
          load(
              "127.0.0.1:% --voice locked --callee tone --rates 2 --password %" + BRIEF,
              server.port,
              ToneServer.PASSWORD);

      assertThat(result.status()).as(result.err()).isZero();
      assertThat(result.err()).doesNotContain("listening call");
      assertThat(server.requests).containsSubsequence("locked INVITE", "locked BYE routed");
    }
  }

  @Test
  void theServerMayRefreshTheCallAndHangUp() throws Exception {
    var warnings = new CopyOnWriteArrayList<String>();
    try (var server = new ToneServer("udp")) {
      Job job =
          CommandLine.populateCommand(new TrafficOptions())
              .job(Target.parse("127.0.0.1:" + server.port));
      var call = ListeningCall.to("tone", job, warnings::add);
      try {
        server.ask("INVITE", 1);
        eventually(
            () ->
                assertThat(server.responses)
                    .anySatisfy(
                        response ->
                            assertThat(response).contains("200 OK", "1 INVITE", "RTP/AVP 0\r\n")));
        server.ask("ACK", 1);
        server.ask("BYE", 2);
        eventually(
            () ->
                assertThat(server.responses)
                    .anySatisfy(response -> assertThat(response).contains("200 OK", "2 BYE")));
      } finally {
        call.close();
      }
      assertThat(warnings).singleElement().asString().contains("ended by the server");
      assertThat(server.requests).doesNotContain("tone BYE routed");
    }
  }

  @Test
  void theFirstInjectedAccountListens() {
    String file = "RANDOM\n# staff\n201;[authentication username=alice password=one]\n202;\n";

    assertThat(Account.firstOf(file)).isEqualTo(new Account("201", "alice", "one"));
    assertThat(Account.firstOf(Scenario.injection("bob", "a b;]")).password()).isEqualTo("a b;]");
    assertThat(Account.firstOf(Scenario.injection("bob", "")).password()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          busy                    | refused with 486 Busy              | busy ACK
          locked                  | 407 Proxy Authentication required  | locked ACK
          locked --password wrong | check --user and the password      | locked ACK
          mute                    | no audio came                      | mute BYE routed
          ring --grace 3          | not answered within 3 s            | ring CANCEL
          """)
  void aCallThatFailsIsClearedAndNoLoadIsSent(String words, String complaint, String parting)
      throws IOException {
    try (var server = new ToneServer("udp")) {
      var result =
          load("127.0.0.1:% --callee tone --rates 2 --voice " + words + BRIEF, server.port);

      assertThat(result.status()).isEqualTo(1);
      assertThat(result.err()).contains("the listening call to").containsIgnoringCase(complaint);
      eventually(() -> assertThat(server.requests).contains(parting).doesNotContain("tone INVITE"));
    }
  }
}
