package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.telemetry.Counter;

/** The CANCEL that goes ahead of an OPTIONS, to tell a server's delay from the path's. */
class ShallowProbeTest {
  private final Stage stage = new Stage();
  private final Peer server = stage.server;

  private record Due(long millis, Sip response) {}

  private void call(String sessionName) {
    String body = "v=0\r\ns=" + sessionName + "\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\n";
    stage.caller.send(stage.caller.request("INVITE"));
    for (Sip invite : server.takeAll()) {
      server.send(
          invite
              .response(200)
              .replace("Length: 0\r\n\r\n", "Length: " + body.length() + "\r\n\r\n" + body));
    }
  }

  private long refusedBehind(long cancelMillis, int cancelStatus, long optionsMillis) {
    play(cancelMillis, cancelStatus, optionsMillis, probes -> 1 + probes % 3);
    return stage.caller.kinds().stream().filter("503"::equals).count();
  }

  /** Calls build up for 8 s. From the fourth on, each probe takes a multiple of these times. */
  private void play(
      long cancelMillis, int cancelStatus, long optionsMillis, IntUnaryOperator multiple) {
    stage.pass(1000);
    List<Due> due = new ArrayList<>();
    int probes = 0;
    for (int tick = 0; tick < 800; tick++) {
      if (tick % 10 == 0) {
        call("Asterisk");
      }
      server.answersProbes = tick < 300;
      stage.pass(10);
      probes += server.ignoredProbes.isEmpty() ? 0 : 1;
      long unevenly = multiple.applyAsInt(probes);
      for (Sip probe : server.ignoredProbes) {
        due.add(
            probe.kind().equals("CANCEL")
                ? new Due(stage.millis() + unevenly * cancelMillis, probe.response(cancelStatus))
                : new Due(stage.millis() + unevenly * optionsMillis, probe.response(200)));
      }
      server.ignoredProbes.clear();
      List<Due> now = due.stream().filter(each -> each.millis <= stage.millis()).toList();
      due.removeAll(now);
      now.forEach(each -> server.send(each.response));
    }
  }

  private void answerAll(String kind, int status) {
    List<Sip> due =
        server.ignoredProbes.stream().filter(probe -> probe.kind().equals(kind)).toList();
    server.ignoredProbes.removeAll(due);
    due.forEach(probe -> server.send(probe.response(status)));
  }

  @Test
  void aDelayThatBothProbesMeetRefusesNothing() {
    assertThat(refusedBehind(40, 481, 40)).isZero();
    assertThat(stage.counter(Counter.STRAY_RESPONSE)).isZero();
  }

  @Test
  void oneThatGrowsWithinTheServerLimitsItsCalls() {
    assertThat(refusedBehind(20, 481, 40)).isGreaterThan(20);
  }

  /** Under a CPU quota, a probe that has waited is often followed by one that has not. */
  @ParameterizedTest
  @CsvSource({"10, 5, 15", "20, 0, 1"})
  void aLoneWaitCountsOnlyIfItWasForTheCpu(long cancelMillis, double least, double most) {
    play(cancelMillis, 481, 20, probes -> probes % 2);

    double delay = stage.pools.status().backends().get(0).calls().schedulingDelaySeconds();
    assertThat(1e3 * delay).isBetween(least, most);
  }

  /**
   * Each is weighed by its own CANCEL, or the server would lose its credit for all but the last.
   */
  @Test
  void answersThatComeInBunchesDoNotClearAnUnknownServer() {
    stage.pass(1000);
    for (int tick = 0; tick < 800; tick++) {
      if (tick % 10 == 0) {
        call("-");
      }
      server.answersProbes = tick < 300;
      stage.pass(10);
      if (tick % 20 == 10) {
        answerAll("CANCEL", 481);
      } else if (tick % 20 == 14) {
        answerAll("OPTIONS", 200);
      }
    }

    assertThat(stage.caller.kinds().stream().filter("503"::equals).count()).isGreaterThan(35);
  }

  @Test
  void anyOtherAnswerThan481SaysNothing() {
    assertThat(refusedBehind(40, 200, 40)).isPositive();
  }

  @ParameterizedTest
  @CsvSource({"Asterisk, true", "FreeSWITCH, true", "Asterisk PBX 13.38.3, false", "-, true"})
  void aSlowServerIsSentOneUnlessItIsKnownToHaveOneThread(String sessionName, boolean sent) {
    stage.pass(1000);
    call(sessionName);
    server.answersProbes = false;
    stage.pass(600);

    assertThat(server.ignoredProbes).extracting(Sip::kind).contains("OPTIONS");
    assertThat(server.ignoredProbes.stream().anyMatch(probe -> probe.kind().equals("CANCEL")))
        .isEqualTo(sent);
  }

  @Test
  void anUnknownServerIsSentNoneWhileItsAnswersArePrompt() {
    stage.pass(1000);
    call("-");
    server.answersProbes = false;
    List<String> kinds = new ArrayList<>();
    for (int tick = 0; tick < 2000; tick++) {
      stage.pass(1);
      for (Sip probe : List.copyOf(server.ignoredProbes)) {
        kinds.add(probe.kind());
        server.send(probe.response(200));
      }
      server.ignoredProbes.clear();
    }

    assertThat(kinds).isNotEmpty().containsOnly("OPTIONS");
  }
}
