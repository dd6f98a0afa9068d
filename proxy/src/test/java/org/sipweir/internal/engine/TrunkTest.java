package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.sip.transport.Transport;

/** What is different for the peers that the operator has named as trunks. */
class TrunkTest {
  private final Stage stage = new Stage();
  private final Peer server = stage.server;
  private final Peer edge = stage.peer(Transport.UDP, "203.0.113.1", 5060);
  private final Peer gateway = stage.peer(Transport.UDP, "203.0.113.2", 5070);
  private final Peer victim = stage.peer(Transport.UDP, "198.51.100.99", 5060);

  @BeforeEach
  void nameTheTrunk() {
    stage.trunks("203.0.113.0/28");
  }

  private void callAndHangUp(Peer from, Sip invite) {
    server.send(stage.call(from, invite, server).forwarded().back("BYE", server.via()));
  }

  private static Sip naming(Peer from, String hostPort) {
    return from.request("INVITE").withContact("<sip:alice@" + hostPort + ">");
  }

  @ParameterizedTest
  @EnumSource(names = {"UDP", "TCP"})
  void theByeGoesToAContactOnAnotherOfItsHosts(Transport transport) {
    Peer from = stage.peer(transport, "203.0.113.1", 5060);
    callAndHangUp(from, naming(from, gateway.address()));
    assertThat(gateway.expect("BYE").startLine())
        .isEqualTo("BYE sip:alice@203.0.113.2:5070 SIP/2.0");
    from.expect();
  }

  @Test
  void aRouteOrANameIsFollowedToo() {
    callAndHangUp(edge, naming(edge, "10.1.1.1").with("Record-Route: <sip:203.0.113.2:5070;lr>"));
    assertThat(gateway.expect("BYE").all("Route")).containsExactly("<sip:203.0.113.2:5070;lr>");
    stage.dns.put("gw.example", List.of(victim.flow, gateway.flow));
    callAndHangUp(edge, naming(edge, "gw.example"));
    gateway.expect("BYE");
    victim.expect();
  }

  @Test
  void nobodyCanAimOutsideTheTrunksOrIntoThemFromOutside() {
    stage.dns.put("victim.example", List.of(victim.flow));
    for (String target : List.of(victim.address(), "victim.example")) {
      callAndHangUp(edge, naming(edge, target));
      edge.expect("BYE");
    }
    callAndHangUp(stage.caller, naming(stage.caller, gateway.address()));
    stage.caller.expect("BYE");
    assertThat(stage.unread()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void onlyAPhoneIsToldWhenToRegisterAgain(boolean refusedByTheServer) {
    stage.engine.drain(!refusedByTheServer);
    Peer phone = stage.caller;
    List<Boolean> told = new ArrayList<>();
    for (Peer from : List.of(phone, victim, edge)) {
      Sip request = from.request("REGISTER");
      from.send(
          from == victim ? request.with("Via: SIP/2.0/UDP 10.0.0.2;branch=z9hG4bKphone") : request);
      if (refusedByTheServer) {
        server.send(server.expect("REGISTER").response(503).with("Retry-After: 300"));
      }
      told.add(!from.expect(refusedByTheServer ? "500" : "503").all("Retry-After").isEmpty());
    }
    assertThat(told).containsExactly(true, false, false);
  }

  private Sip answer(Peer from, Sip invite, int status) {
    from.send(invite);
    server.send(server.expect("INVITE").response(status));
    stage.unread();
    return invite
        .withBranch("again")
        .replace(invite.get("CSeq"), "2 INVITE")
        .with("Authorization: Digest x");
  }

  @Test
  void aChallengeThatIsNeverMetIsReportedAndOneThatIsMetIsNot() {
    answer(edge, edge.request("INVITE"), 401);
    answer(stage.caller, stage.caller.request("INVITE"), 401);
    answer(gateway, answer(gateway, gateway.request("INVITE"), 407), 486);
    assertThat(stage.trunkCalls).containsExactly("203.0.113.2 let in");
    stage.pass(2100);
    stage.unread();
    answer(gateway, answer(gateway, gateway.request("INVITE"), 407), 403);
    assertThat(stage.trunkCalls)
        .containsExactly("203.0.113.2 let in", "203.0.113.1 locked out", "203.0.113.2 locked out");
  }
}
