package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** RFC 3261 section 18.1.1: a large request for a UDP peer tries TCP first. */
class LargeRequestTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;
  private final Peer tcp = server.overTcp();

  private static Sip large(Sip request) {
    return request.with("Subject: " + "x".repeat(1300));
  }

  @Test
  void theSizeThatCountsIsThatWithSipweirsHeaders() {
    tcp.accepts = true;
    caller.send(caller.request("MESSAGE").with("Subject: "));
    int room = 1300 - server.expect("MESSAGE").text().length();
    caller.send(caller.request("MESSAGE").with("Subject: " + "x".repeat(room)));
    assertThat(server.expect("MESSAGE").text()).hasSize(1300);
    caller.send(caller.request("MESSAGE").with("Subject: " + "x".repeat(room + 1)));
    assertThat(tcp.expect("MESSAGE").get("Via")).startsWith("SIP/2.0/TCP 192.0.2.1:5060;");
  }

  @Test
  void theTransactionTakesTcpAndTheDialogStaysOnUdp() {
    tcp.accepts = true;
    Sip invite =
        caller.send(
            large(caller.request("INVITE"))
                .without("Content-Length")
                .replace("\r\n\r\n", "\r\n\r\nbody"));
    stage.pass(700);
    Sip forwarded = tcp.expect("INVITE");
    assertThat(forwarded.get("Content-Length")).isEqualTo("4");
    assertThat(forwarded.get("Record-Route")).endsWith("@192.0.2.1:5060;lr>");
    tcp.send(forwarded.response(200));
    Sip ack = invite.next("ACK", 1, caller.expect("100", "200").without("Record-Route"));
    caller.send(ack);
    tcp.expect("ACK");
    caller.send(ack.without("Subject"));
    server.expect("ACK");

    tcp.send(forwarded.back("BYE", tcp.via()));
    caller.send(caller.expect("BYE").response(200));
    tcp.expect("200");
  }

  @Test
  void theCallerNeverLearnsOfTheConnectionEvenIfTheServerWritesItIntoRecordRoute() {
    tcp.accepts = true;
    caller.send(large(caller.request("INVITE")));
    Sip forwarded = tcp.expect("INVITE");
    tcp.send(forwarded.response(200).replace(":5060;lr", ":52117;transport=TCP;lr"));
    assertThat(caller.expect("100", "200").all("Record-Route"))
        .isEqualTo(forwarded.all("Record-Route"));
  }

  @Test
  void aCancelFollowsItsInvite() {
    tcp.accepts = true;
    Sip invite = caller.send(large(caller.request("INVITE")));
    tcp.send(tcp.expect("INVITE").response(180));
    caller.send(invite.as("CANCEL"));
    assertThat(tcp.expect("CANCEL").get("Via")).startsWith("SIP/2.0/TCP ");
  }

  @Test
  void aServerWithoutTcpGetsItByUdpAtOnceAndIsNotAskedAgainForAWhile() {
    caller.send(large(caller.request("INVITE")));
    assertThat(server.expect("INVITE").get("Via")).startsWith("SIP/2.0/UDP ");
    stage.pass(600);
    server.send(server.expect("INVITE").response(486));
    caller.expect("100", "486");
    caller.send(large(caller.request("MESSAGE")));
    server.send(server.expect("ACK", "MESSAGE").response(200));
    assertThat(tcp.attempts).isEqualTo(1);

    stage.pass(601_000);
    tcp.accepts = true;
    caller.send(large(caller.request("MESSAGE")));
    tcp.expect("MESSAGE");
  }

  @Test
  void aLargeAckFallsBackToo() {
    caller.send(large(stage.call().next("ACK", 1)));
    assertThat(server.expect("ACK").get("Via")).startsWith("SIP/2.0/UDP ");
  }

  @Test
  void sipweirsOwnLackOfRoomIsNotHeldAgainstTheServer() {
    Sip ack = large(stage.call().next("ACK", 1));
    tcp.failure = SendFailure.CONGESTED;
    caller.send(ack);
    server.expect("ACK");

    tcp.accepts = true;
    caller.send(ack);
    tcp.expect("ACK");
  }

  @Test
  void outwardItHoldsForAllButPhonesBehindNat() {
    Peer carrier = stage.peer(Transport.UDP, "203.0.113.9", 5060);
    carrier.overTcp().accepts = true;
    server.send(large(server.request("MESSAGE").withUri("sip:203.0.113.9")));
    carrier.overTcp().expect("MESSAGE");

    caller.send(caller.request("REGISTER"));
    server.send(large(server.request("MESSAGE").withUri(server.expect("REGISTER").contact())));
    caller.expect("MESSAGE");
    assertThat(caller.overTcp().attempts).isZero();
  }
}
