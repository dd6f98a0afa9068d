package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Transport;

/** Every transaction timer, with the control switched off so that the RFC's schedule shows. */
class TimersTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;

  @BeforeEach
  void switchControlOff() {
    stage.control(control -> control.admission(AdmissionPolicy.OFF).resendControl(false));
  }

  private static void assertSchedule(Peer peer, long... millis) {
    assertThat(peer.arrivalMillis).hasSize(millis.length);
    for (int i = 0; i < millis.length; i++) {
      assertThat(peer.arrivalMillis.get(i)).isBetween(millis[i], millis[i] + 20);
    }
  }

  @Test
  void timerADoublesUntilTimerBGives408() {
    caller.send(caller.request("INVITE"));
    stage.pass(32_100);
    assertSchedule(server, 0, 500, 1500, 3500, 7500, 15_500, 31_500);
    assertSchedule(caller, 0, 32_000);
    caller.expect("100", "408");
    stage.assertEmptyAfter(33_000);
  }

  @Test
  void timerEStopsDoublingAtT2AndTimerFEndsInSilence() {
    caller.send(caller.request("MESSAGE"));
    stage.assertEmptyAfter(32_100);
    assertSchedule(
        server, 0, 500, 1500, 3500, 7500, 11_500, 15_500, 19_500, 23_500, 27_500, 31_500);
    assertSchedule(caller, 3500);
    caller.expect("100");
  }

  @Test
  void timerERunsAtT2AfterAProvisional() {
    caller.send(caller.request("MESSAGE"));
    server.send(server.expect("MESSAGE").response(100));
    stage.pass(9000);
    assertSchedule(server, 500, 4500, 8500);
  }

  @Test
  void timerGRepeatsAFailureUntilTimerH() {
    caller.send(caller.request("INVITE"));
    caller.expect("100");
    server.send(server.expect("INVITE").response(486));
    stage.assertEmptyAfter(32_100);
    assertSchedule(
        caller, 0, 500, 1500, 3500, 7500, 11_500, 15_500, 19_500, 23_500, 27_500, 31_500);
  }

  @Test
  void timersDAndIAbsorbRepeatsOfAFailureAndItsAck() {
    Sip invite = caller.send(caller.request("INVITE"));
    Sip busy = server.send(server.expect("INVITE").response(486));
    Sip ack = caller.send(invite.ack(caller.expect("100", "486")));
    stage.pass(4900);
    caller.send(ack);
    caller.send(invite);
    assertThat(stage.engine.occupancy().transactions()).isEqualTo(2);
    stage.pass(27_000);
    assertThat(stage.engine.occupancy().transactions()).isEqualTo(1);
    server.send(busy);
    server.expect("ACK", "ACK");
    caller.expect();
    stage.assertEmptyAfter(200);
  }

  @Test
  void timersJAndKKeepTheAnswerForRepeats() {
    Sip message = caller.send(caller.request("MESSAGE"));
    caller.send(message);
    Sip ok = server.send(server.expect("MESSAGE").response(200));
    Sip first = caller.expect("200");
    stage.pass(4900);
    server.send(ok);
    stage.pass(27_000);
    caller.send(message);
    assertThat(caller.expect("200")).isEqualTo(first);
    assertThat(stage.counter(Counter.STRAY_RESPONSE)).isZero();
    server.expect();
    stage.assertEmptyAfter(200);
  }

  @Test
  void timersLAndMAbsorbTheInviteAndPassTheOk() {
    Dialog call = stage.call();
    stage.pass(31_900);
    caller.send(call.invite());
    server.send(call.forwarded().response(200));
    caller.expect("200");
    stage.pass(200);
    server.send(call.forwarded().response(200));
    assertThat(stage.unread()).isEmpty();
    assertThat(stage.engine.occupancy().transactions()).isZero();
  }

  @Test
  void timerCIsRestartedByRingingButNotByTryingAndThenCancels() {
    Sip invite = caller.send(caller.request("INVITE"));
    Sip forwarded = server.expect("INVITE");
    server.send(forwarded.response(100));
    stage.pass(100_000);
    server.send(forwarded.response(180));
    caller.send(invite);
    caller.expect("100", "180", "180");
    stage.pass(180_000);
    server.send(forwarded.response(100));
    server.expect();
    stage.pass(5100);
    server.send(server.expect("CANCEL").response(200));
    stage.pass(32_000);
    caller.expect("408");
    stage.assertEmptyAfter(33_000);
  }

  @Test
  void nothingIsRepeatedOnStreams() {
    Peer phone = stage.peer(Transport.TCP, "198.51.100.8", 40000);
    Peer backend = stage.peer(Transport.TCP, "192.0.2.10", 5060);
    stage.backends(backend);
    Sip invite = phone.send(phone.request("INVITE"));
    stage.pass(10_000);
    backend.send(backend.expect("INVITE").response(486));
    stage.pass(10_000);
    phone.send(invite.ack(phone.expect("100", "486")));
    backend.expect("ACK");
    stage.assertEmptyAfter(0);
  }

  @Test
  void requestsWithoutTheMagicCookieAreMatchedTheOldWay() {
    Sip invite = caller.request("INVITE").replace(";branch=z9hG4bK1", "");
    caller.send(invite);
    caller.send(invite);
    server.send(server.expect("INVITE").response(404));
    caller.send(invite.ack(caller.expect("100", "100", "404")));
    caller.send(invite.replace("1 INVITE", "2 INVITE"));
    server.expect("ACK", "INVITE");
  }
}
