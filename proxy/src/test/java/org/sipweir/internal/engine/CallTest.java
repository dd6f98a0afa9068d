package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Transport;

/** Whole calls, in both directions. */
class CallTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;

  @Test
  void inviteLeavesWithOnlyTheProxysEdits() {
    caller.send(
        caller
            .request("INVITE")
            .with("X-Odd  :  kept ;;,\r\n as it came")
            .replace("Content-Length: 0\r\n\r\n", "l: 3\r\n\r\nsdpextra"));

    assertThat(
            server
                .expect("INVITE")
                .text()
                .replaceAll("z9hG4bK\\w{16}", "BRANCH")
                .replaceAll("sw=[\\w.-]+", "sw=MASK")
                .replaceAll("sw1[\\w-]+", "TOKEN"))
        .isEqualTo(
            """
            INVITE sip:bob@192.0.2.1 SIP/2.0
            Via: SIP/2.0/UDP 192.0.2.1:5060;branch=BRANCH;rport;rtx-p;oc;oc-algo="loss"
            Via: SIP/2.0/UDP 198.51.100.7:5062;branch=z9hG4bK1
            Record-Route: <sip:TOKEN@192.0.2.1:5060;lr>
            Max-Forwards: 69
            From: <sip:alice@example.com>;tag=from1
            To: <sip:bob@example.com>
            Call-ID: call1
            CSeq: 1 INVITE
            Contact: <sip:alice@192.0.2.1:5060;sw=MASK>
            X-Odd  :  kept ;;,
             as it came
            l: 3
            Max-Breadth: 60
            X-AUTH-IP: 198.51.100.7

            sdp"""
                .replace("\n", "\r\n"));
  }

  @ParameterizedTest
  @CsvSource({"UDP,UDP,1", "UDP,TCP,2", "TCP,UDP,2", "TCP,TCP,1", "TLS,UDP,2"})
  void eitherEndCanReinviteAndHangUp(Transport outside, Transport inside, int recordRoutes) {
    Peer phone = stage.peer(outside, "198.51.100.8", 40000);
    Peer backend = stage.peer(inside, "192.0.2.10", 5060);
    stage.backends(backend);

    Dialog first = stage.call(phone, phone.request("INVITE"), backend);
    assertThat(first.ok().all("Record-Route")).hasSize(recordRoutes);
    assertThat(first.ok().all("Via")).containsExactly(first.invite().get("Via"));
    backend.send(first.forwarded().back("INVITE", backend.via()));
    phone.send(phone.expect("INVITE").response(200));
    backend.expect("100", "200");
    phone.send(first.next("BYE", 2));
    Sip bye = backend.expect("BYE");
    assertThat(bye.all("Route")).isEmpty();
    backend.send(bye.response(200));
    phone.expect("200");

    Dialog second = stage.call(phone, phone.request("INVITE"), backend);
    backend.send(second.forwarded().back("BYE", backend.via()));
    phone.send(phone.expect("BYE").response(200));
    backend.expect("200");
    stage.assertEmptyAfter(33_000);
  }

  @Test
  void cancelWaitsForAProvisionalResponse() {
    Sip invite =
        caller.send(
            caller.request("INVITE").with("Route: <sip:next.example;lr>").with("Proxy-Require: "));
    Sip forwarded = server.expect("INVITE");
    caller.send(invite.as("CANCEL"));
    caller.expect("100", "200");
    server.expect();

    server.send(forwarded.response(100));
    Sip cancel = server.expect("CANCEL");
    assertThat(cancel.all("Via")).containsExactly(forwarded.get("Via"));
    assertThat(cancel.get("Route")).isEqualTo("<sip:next.example;lr>");
    assertThat(cancel.get("CSeq")).isEqualTo("1 CANCEL");
    assertThat(cancel.all("Proxy-Require")).isEmpty();
    server.send(cancel.response(200));
    server.send(forwarded.response(487));
    assertThat(server.expect("ACK").get("To")).endsWith(";tag=callee");
    caller.send(invite.ack(caller.expect("487")));
    caller.send(invite.as("CANCEL"));
    caller.expect("200");
    stage.assertEmptyAfter(33_000);
    assertThat(stage.unread()).isEmpty();
  }

  @Test
  void okThatCrossesTheCancelIsPassedOnAndNo487IsInvented() {
    Sip invite = caller.send(caller.request("INVITE"));
    Sip forwarded = server.expect("INVITE");
    server.send(forwarded.response(180));
    caller.send(invite.as("CANCEL"));
    caller.expect("100", "180", "200");

    server.send(forwarded.response(200));
    server.send(server.expect("CANCEL").response(481));
    stage.pass(500);
    server.send(forwarded.response(200));
    stage.pass(40_000);

    assertThat(caller.takeAll())
        .extracting(sip -> sip.kind() + " " + sip.get("CSeq"))
        .containsExactly("200 1 INVITE", "200 1 INVITE");
  }

  @Test
  void terminatedResponseBuiltFromTheCancelStillReachesTheCaller() {
    Sip invite = caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(180));
    caller.send(invite.as("CANCEL"));
    server.send(server.expect("CANCEL").as("INVITE").response(487));
    assertThat(caller.expect("100", "180", "200", "487").get("Via")).isEqualTo(invite.get("Via"));
  }

  @Test
  void forkedAnswersAreAllPassedOnAndEndOneByOne() {
    Sip invite = caller.send(caller.request("INVITE"));
    Sip forwarded = server.expect("INVITE").without("Record-Route");
    server.send(forwarded.response(200, "one"));
    server.send(forwarded.response(200, "two"));
    server.send(forwarded.response(180, "three"));
    List<Sip> answers = caller.takeAll().subList(1, 3);
    stage.overload();

    for (Sip ok : answers) {
      caller.send(invite.next("BYE", 2, ok).withBranch(ok.get("To").split("tag=")[1]));
      server.send(server.expect("BYE").response(200));
      caller.expect("200");
    }
    stage.assertEmptyAfter(70_000);
  }

  @Test
  void aRepeatedAnswerLeavesJustAsTheFirstDid() {
    var split = new Stage("203.0.113.1");
    Peer carrier = split.peer(Transport.TCP, "203.0.113.9", 5060);
    split.caller.send(split.caller.request("INVITE").withVia(";rtx-p"));
    split.server.send(split.server.request("INVITE").withUri("sip:203.0.113.9;transport=tcp"));
    Sip inward = split.server.takeAll().get(0).response(200);
    Sip outward = carrier.expect("INVITE").response(200);
    split.server.send(inward);
    carrier.send(outward);
    Sip toCaller = split.caller.expect("100", "200");
    Sip toServer = split.server.expect("200");

    split.pass(10_000);
    split.server.send(inward);
    carrier.send(outward);

    assertThat(split.caller.expect("200").text()).isEqualTo(toCaller.text()).contains(";rtx-p=");
    assertThat(split.server.expect("200").text()).isEqualTo(toServer.text());
  }

  @Test
  void aRepeatOfALaterForksAnswerDoesNotBringItsDialogBack() {
    Sip invite = caller.send(caller.request("INVITE"));
    Sip forwarded = server.expect("INVITE");
    server.send(forwarded.response(200, "one"));
    Sip second = server.send(forwarded.response(200, "two"));
    for (Sip ok : caller.takeAll().subList(1, 3)) {
      assertThat(stage.dialogs.size()).isEqualTo(2);
      caller.send(invite.next("BYE", 2, ok).withBranch(ok.get("To").split("tag=")[1]));
      server.send(server.expect("BYE").response(200));
    }
    server.send(second);
    stage.assertEmptyAfter(70_000);
  }

  @Test
  void ackWithTheInvitesBranchIsRoutedAfterAnOk() {
    Sip invite = caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(200));
    caller.send(invite.ack(caller.expect("100", "200")));
    server.expect("ACK");
  }

  @Test
  void clientsThatIgnoreRecordRouteStayWithTheirServer() {
    Peer other = stage.peer(Transport.UDP, "192.0.2.11", 5060);
    stage.backends(other);
    Dialog call = stage.call(caller, caller.request("INVITE"), other);
    stage.backends(server, other);
    stage.pass(3_600_000);

    caller.send(call.next("INFO", 2).without("Route"));
    other.send(other.expect("INFO").response(200));
    other.send(
        call.forwarded()
            .back("BYE", other.via())
            .without("Route")
            .withUri("sip:alice@" + Stage.PROXY));
    caller.expect("200", "BYE");
    server.expect();
  }

  @Test
  void backendCallsOutAndTheCalleeHangsUp() {
    Sip invite = server.request("INVITE").withUri("sip:alice@" + caller.address());
    Dialog call = stage.call(server, invite, caller);
    assertThat(call.forwarded().get("Via")).doesNotContain("rtx-p", ";oc");
    stage.overload();

    caller.send(call.forwarded().back("BYE", caller.via()));
    server.send(server.expect("BYE").response(200));
    caller.expect("200");
  }

  @Test
  void callThatComesBackThroughTheProxyEndsWithoutABackendThatLeftTheRoute() {
    Peer callee = stage.peer(Transport.UDP, "198.51.100.9", 5060);
    Sip invite = caller.send(caller.request("INVITE"));
    Sip inward = server.expect("INVITE");
    server.send(
        inward
            .withUri("sip:bob@" + callee.address())
            .replace("Via: ", "Via: " + server.via() + ";branch=z9hG4bKout\r\nVia: "));
    Sip outward = callee.expect("INVITE");
    assertThat(outward.all("X-AUTH-IP")).isEmpty();
    callee.send(outward.response(200));
    server.send(
        server.expect("100", "200").replace("Via: " + server.via() + ";branch=z9hG4bKout\r\n", ""));

    caller.send(
        invite.next("ACK", 1, caller.expect("100", "200")).withUri("sip:bob@" + callee.address()));
    assertThat(callee.expect("ACK").all("Route")).isEmpty();
    callee.send(outward.back("BYE", callee.via()));
    caller.send(caller.expect("BYE").response(200));
    callee.expect("200");
    server.expect();
    stage.assertEmptyAfter(33_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"MESSAGE", "SUBSCRIBE", "OPTIONS", "REGISTER", "UNHEARD-OF", "invite"})
  void anyMethodIsProxied(String method) {
    caller.send(caller.request(method));
    server.send(server.expect(method).response(202));
    caller.expect("202");
  }

  @Test
  void serversOwn503BecomesA500WithoutItsRetryAfter() {
    caller.send(caller.request("INVITE"));
    server.send(
        server
            .expect("INVITE")
            .response(503)
            .with("Retry-After: 300")
            .with("Reason: Q.850;cause=34"));
    Sip response = caller.expect("100", "500");
    assertThat(response.all("Retry-After")).isEmpty();
    assertThat(response.get("Reason")).isEqualTo("Q.850;cause=34");
  }

  @Test
  void strayResponsesGoNowhere() {
    caller.send(caller.request("MESSAGE"));
    Sip response = server.expect("MESSAGE").response(200);
    server.send(response.withBranch("0"));
    server.send(response.replace("192.0.2.1:5060", "192.0.2.2:5060"));
    server.send(response.replace("1 MESSAGE", "1 BYE"));
    assertThat(stage.unread()).isEmpty();
    assertThat(stage.counter(Counter.STRAY_RESPONSE)).isEqualTo(3);
  }

  @Test
  void outcomesAreReportedOnce() {
    Sip invite = caller.send(caller.request("INVITE"));
    Sip forwarded = server.expect("INVITE");
    stage.pass(30);
    caller.send(invite);
    server.send(forwarded.response(180));
    server.send(forwarded.response(200));
    server.send(forwarded.response(200));
    caller.send(invite.next("BYE", 2, forwarded.response(200)));
    server.send(server.expect("BYE").response(200));
    assertThat(stage.outcomes)
        .containsExactly("absorbed", "answered 180 in 30", "ended 200", "bye 200");
  }
}
