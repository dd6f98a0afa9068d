package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.Health;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** Where requests and responses may go, and where they may not. */
class RoutingTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;

  private final Peer victim = stage.peer(Transport.UDP, "203.0.113.9", 5060);

  private static String tamper(String route) {
    int at = route.indexOf("sw1") + 12;
    return route.substring(0, at) + (route.charAt(at) == 'A' ? 'B' : 'A') + route.substring(at + 1);
  }

  private Sip register(Peer phone, Sip request) {
    phone.send(request);
    Sip forwarded = server.expect("REGISTER");
    server.send(forwarded.response(200));
    phone.expect("200");
    return forwarded;
  }

  @Test
  void callerCannotReachAThirdParty() {
    String there = "sip:victim@" + victim.address();
    Dialog call = stage.call();
    String token = call.ok().get("Record-Route");
    List<Sip> attempts =
        List.of(
            caller.request("INVITE").withUri(there),
            caller.request("INVITE").with("Route: <sip:192.0.2.1;lr>, <" + there + ";lr>"),
            caller.request("INVITE").withVia(";maddr=203.0.113.9;received=203.0.113.9"),
            caller.request("INVITE").replace(caller.address(), victim.address()),
            caller.request("INVITE").withUri(there).with("Route: " + token),
            call.next("INFO", 2).withUri(there),
            call.next("INFO", 3).with("Route: <" + there + ";lr>"),
            call.next("INFO", 4).withUri(there).replace(token, tamper(token)));
    for (Sip attempt : attempts) {
      caller.send(attempt);
      server.send(server.expect(attempt.kind()).response(200));
    }
    victim.expect();
  }

  @Test
  void forgedContactOrRecordRouteCannotAimTheBackendsRequests() {
    Sip invite = caller.request("INVITE").with("Record-Route: <sip:203.0.113.9;lr>");
    caller.send(invite.replace("alice@" + caller.address(), "alice@" + victim.address()));
    server.send(server.expect("INVITE").back("BYE", server.via()));
    caller.expect("100", "BYE");
    victim.expect();
  }

  @Test
  void callerOnTheBackendsAddressIsStillACaller() {
    Peer neighbour = stage.peer(Transport.UDP, "192.0.2.10", 5070);
    neighbour.send(neighbour.request("MESSAGE").withUri("sip:" + victim.address()));
    server.expect("MESSAGE");
    victim.expect();
  }

  @ParameterizedTest
  @CsvSource({"192.0.2.10, 41000, true", "127.0.0.1, 41000, false", "127.0.0.1, 5080, true"})
  void connectionFromAStreamBackendsAddressIsTheBackends(
      String host, int viaPort, boolean isBackend) {
    Peer backend = stage.peer(Transport.TCP, host, 5080);
    stage.backends(backend);
    Peer connection = stage.peer(Transport.TCP, host, 41000);
    connection.send(
        connection
            .request("MESSAGE")
            .withUri("sip:" + victim.address())
            .replace(":41000", ":" + viaPort));
    (isBackend ? victim : backend).expect("MESSAGE");
  }

  @Test
  void responsesFollowReceivedAndRport() {
    Sip behindNat = caller.request("MESSAGE").replace(caller.address(), "10.0.0.2:5070");
    caller.send(behindNat.withVia(";rport"));
    server.send(server.expect("MESSAGE").response(200));
    assertThat(caller.expect("200").get("Via")).endsWith(";rport=5062;received=198.51.100.7");

    caller.send(behindNat.withBranch("2"));
    server.send(server.expect("MESSAGE").response(200));
    assertThat(stage.peer(Transport.UDP, "198.51.100.7", 5070).expect("200").get("Via"))
        .endsWith(";received=198.51.100.7");
  }

  @Test
  void responseTakesANewConnectionIfTheOldOneClosed() {
    Peer trunk = stage.peer(Transport.TCP, "198.51.100.8", 40000);
    trunk.send(trunk.request("MESSAGE").replace(":40000", ":5070"));
    trunk.connected = false;
    server.send(server.expect("MESSAGE").response(200).without("Content-Length"));
    assertThat(stage.peer(Transport.TCP, "198.51.100.8", 5070).expect("200").get("Content-Length"))
        .isEqualTo("0");
  }

  @Test
  void callersAddressCannotBeForged() {
    caller.send(
        caller.request("INVITE").with("x-auth-ip : 10.0.0.1").with("X-AUTH-IP:\r\n 10.0.0.2"));
    Sip forwarded = server.expect("INVITE");
    assertThat(forwarded.all("X-AUTH-IP")).containsExactly("198.51.100.7");
    assertThat(forwarded.text()).doesNotContain("10.0.0.");
    caller.send(caller.request("INVITE").with("Subject: hidden\nX-AUTH-IP: 10.0.0.1"));
    caller.expect("100", "400");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UDP", "TLS"})
  void phoneBehindNatIsReachedThroughItsPathAlsoAfterARestart(Transport transport) {
    Peer phone = stage.peer(transport, "198.51.100.8", 40000);
    Sip forwarded =
        register(
            phone,
            phone
                .request("REGISTER")
                .replace(phone.address(), "10.0.0.2:5060")
                .withVia(";rport")
                .with("k: timer"));
    assertThat(forwarded.get("k")).isEqualTo("timer, path");
    assertThat(forwarded.get("Path")).endsWith("@192.0.2.1:5060;lr>");
    stage.restart((byte) 1);

    server.send(
        server
            .request("INVITE")
            .withUri("sip:alice@10.0.0.2")
            .with("Route: " + forwarded.get("Path")));
    Sip invite = phone.expect("INVITE");
    assertThat(invite.all("Route")).isEmpty();
    phone.send(invite.response(200));
    Sip bye =
        invite
            .next("BYE", 2, server.expect("100", "200"))
            .without("Via")
            .with("Via: " + server.via() + ";branch=z9hG4bKbye");
    server.send(bye.withUri("sip:alice@10.0.0.2"));
    phone.expect("BYE");
  }

  @Test
  void pathHasObOnlyAtTheFirstHopOfAnOutboundRegistration() {
    Sip request = caller.request("REGISTER").replace("transport=udp>", "transport=udp>;reg-id=1");
    Sip forwarded = register(caller, request);
    assertThat(forwarded.get("Path")).endsWith(";lr;ob>");
    assertThat(forwarded.get("Supported")).isEqualTo("path");
    Sip second = request.withBranch("2").with("Via: SIP/2.0/UDP 10.0.0.2;branch=z9hG4bKphone");
    assertThat(register(caller, second).get("Path")).endsWith(";lr>");
  }

  @Test
  void lostFlowGives430AndATamperedToken403() {
    Peer phone = stage.peer(Transport.TCP, "198.51.100.8", 40000);
    String path = register(phone, phone.request("REGISTER")).get("Path");
    server.send(server.request("MESSAGE").with("Route: " + tamper(path)));
    caller.send(caller.request("MESSAGE").with("Route: " + path));
    server.expect("403", "MESSAGE");
    phone.connected = false;
    server.send(server.request("MESSAGE").with("Route: " + path));
    server.expect("430");
    phone.expect();
  }

  @Test
  void trunkIsCalledBackAtItsContactOrElse430() {
    Peer trunk = stage.peer(Transport.TCP, "198.51.100.8", 40000);
    Peer listening = stage.peer(Transport.TCP, "198.51.100.8", 5070);
    Dialog call =
        stage.call(
            trunk,
            trunk
                .request("INVITE")
                .replace("alice@" + trunk.address(), "alice@" + listening.address()),
            server);
    trunk.connected = false;
    server.send(call.forwarded().back("INFO", server.via()));
    listening.expect("INFO");
    listening.accepts = false;
    server.send(call.forwarded().back("BYE", server.via()));
    server.expect("430");
  }

  @Test
  void callsEndFromEitherSideAfterARestartEvenIfTheirBackendWasRemoved() {
    Dialog first = stage.call();
    Dialog second = stage.call();
    stage.restart((byte) 1);
    stage.backends(victim);
    caller.send(first.next("BYE", 2));
    server.send(server.expect("BYE").response(200));
    server.send(second.forwarded().back("BYE", server.via()));
    caller.expect("200", "BYE");
    victim.expect();
  }

  @Test
  void tokenOfAnotherInstanceIsTakenWhateverHostItNames() {
    Dialog call = stage.call();
    stage.restart((byte) 1);
    stage.overload();
    caller.send(call.next("BYE", 2).replace("@192.0.2.1:5060;lr", "@192.0.2.2:5060;lr"));
    assertThat(server.expect("BYE").all("Route")).isEmpty();
  }

  @Test
  void tokenIsWorthNothingInAnotherCallOrUnderAnotherKey() {
    Dialog call = stage.call();
    stage.overload();
    caller.send(call.next("INVITE", 2).replace("Call-ID: call", "Call-ID: other"));
    caller.expect("503");
    stage.restart((byte) 2);
    stage.overload();
    caller.send(call.next("INVITE", 2));
    caller.expect("503");
    server.send(call.forwarded().back("BYE", server.via()));
    caller.expect("BYE");
  }

  @Test
  void strictRoutersWorkOnEitherSide() {
    Dialog call = stage.call();
    String ours = call.ok().get("Record-Route").replaceAll("[<>]", "");
    caller.send(
        call.next("INFO", 2).without("Route").withUri(ours).with("Route: <sip:callee@192.0.2.10>"));
    Sip info = server.expect("INFO");
    assertThat(info.startLine()).isEqualTo("INFO sip:callee@192.0.2.10 SIP/2.0");
    assertThat(info.all("Route")).isEmpty();

    server.send(
        server.request("MESSAGE").withUri("sip:far@example.com").with("Route: <sip:203.0.113.9>"));
    Sip message = victim.expect("MESSAGE");
    assertThat(message.startLine()).isEqualTo("MESSAGE sip:203.0.113.9 SIP/2.0");
    assertThat(message.all("Route")).containsExactly("<sip:far@example.com>");
  }

  @Test
  void backendsRequestTriesEachAddressOfAName() {
    Peer closed = stage.peer(Transport.UDP, "203.0.113.1", 5060);
    Peer busy = stage.peer(Transport.UDP, "203.0.113.2", 5060);
    closed.accepts = false;
    stage.dns.put("carrier.example", List.of(closed.flow, busy.flow, victim.flow));
    server.send(server.request("MESSAGE").withUri("sip:bob@carrier.example"));
    Sip refused = busy.expect("MESSAGE");
    busy.send(refused.response(503));
    Sip taken = victim.expect("MESSAGE");
    assertThat(taken.branch()).isNotEqualTo(refused.branch());
    victim.send(taken.response(200));
    server.send(server.request("MESSAGE").withUri("sip:bob@nowhere.example"));
    server.send(server.request("MESSAGE"));
    server.send(server.request("OPTIONS"));
    server.expect("200", "480", "404", "200");
  }

  @Test
  void ownMaddrIsStrippedAndSipsIsNeverSentInTheClear() {
    caller.send(caller.request("MESSAGE").withUri("sip:bob@example.com;maddr=192.0.2.1;x=y"));
    assertThat(server.expect("MESSAGE").startLine())
        .isEqualTo("MESSAGE sip:bob@example.com;x=y SIP/2.0");
    caller.send(caller.request("MESSAGE").withUri("sips:bob@example.com"));
    caller.expect("480");
  }

  @Test
  void sipsStaysEncryptedOnFailoverAndOnTheWayOut() {
    Peer secure = stage.peer(Transport.TLS, "192.0.2.11", 5061);
    stage.backends(secure, server);
    secure.accepts = false;
    for (int i = 0; i < 10; i++) {
      caller.send(caller.request("MESSAGE").withUri("sips:bob@example.com"));
      caller.expect("480");
    }
    assertThat(secure.attempts).isPositive();
    server.expect();

    Peer phone = stage.peer(Transport.TCP, "198.51.100.8", 40000);
    String path = register(phone, phone.request("REGISTER")).get("Path");
    Sip request = server.request("MESSAGE").withUri("sips:alice@example.com");
    server.send(request.with("Route: " + path));
    assertThat(server.expect("480").startLine()).contains("SIPS");
    server.send(request.withBranch("2").with("Route: <sip:203.0.113.9;lr>"));
    stage.peer(Transport.TLS, "203.0.113.9", 5061).expect("MESSAGE");
    assertThat(stage.unread()).isEmpty();
  }

  @Test
  void dnsMayChooseTheTransportOnlyIfTheUriDoesNot() {
    for (String uri : List.of("sip:a.example", "sip:a.example;transport=udp", "sips:a.example")) {
      server.send(server.request("MESSAGE").withUri(uri));
    }
    assertThat(stage.anyTransport).containsExactly(true, false, false);
  }

  @Test
  void eachSideIsGivenItsOwnAddress() {
    var natted = new Stage("203.0.113.5");
    Peer phone = natted.caller;
    Peer backend = natted.server;
    Dialog call = natted.call();
    assertThat(call.forwarded().all("Record-Route"))
        .extracting(route -> route.replaceFirst(".*@", ""))
        .containsExactly("192.0.2.1:5060;lr>", "203.0.113.5:5060;lr>");
    assertThat(call.forwarded().without("Record-Route").text()).doesNotContain("203.0.113.5");
    assertThat(call.ok().contact()).contains("@203.0.113.5:5060;");
    backend.send(call.forwarded().back("BYE", backend.via()));
    Sip bye = phone.expect("BYE");
    assertThat(bye.get("Via")).startsWith("SIP/2.0/UDP 203.0.113.5:5060;");
    assertThat(bye.all("Route")).isEmpty();

    phone.send(phone.request("REGISTER"));
    Sip register = backend.expect("REGISTER");
    assertThat(register.text()).doesNotContain("203.0.113.5");
    backend.send(backend.request("INVITE").withUri(register.contact()));
    assertThat(phone.expect("INVITE").all("Record-Route"))
        .extracting(route -> route.replaceFirst(".*@", ""))
        .containsExactly("203.0.113.5:5060;lr>", "192.0.2.1:5060;lr>");
  }

  @ParameterizedTest
  @CsvSource({
    "UDP, sip:203.0.113.5, sip:203.0.113.5:5060",
    "TLS, sip:203.0.113.5:5061, sip:203.0.113.5:5061;transport=tls",
    "TLS, sips:203.0.113.5, sips:203.0.113.5:5061"
  })
  void aKeepAliveIsAnsweredWithAllowAndContact(Transport transport, String uri, String contact) {
    Peer trunk = new Stage("203.0.113.5").peer(transport, "198.51.100.8", 5060);
    trunk.send(trunk.request("OPTIONS").withUri(uri));
    Sip ok = trunk.expect("200");
    assertThat(ok.contact()).isEqualTo(contact);
    assertThat(ok.get("Allow")).contains("INVITE", "ACK", "CANCEL", "BYE", "OPTIONS");
  }

  @Test
  void a408ToAnythingButInviteIsNotPassedOnInEitherDirection() {
    Sip message = caller.send(caller.request("MESSAGE"));
    server.send(server.expect("MESSAGE").response(408));
    caller.send(message);
    server.send(server.request("MESSAGE").withUri("sip:" + victim.address()));
    victim.send(victim.expect("MESSAGE").response(408));
    stage.assertEmptyAfter(33_000);
    assertThat(stage.unread()).isEmpty();

    caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(408));
    caller.expect("100", "408");
  }

  @ParameterizedTest
  @CsvSource({"CONGESTED, UP", "UNREACHABLE, DOWN"})
  void lackOfRoomInSipweirIsNotTheBackendsFault(SendFailure failure, Health health) {
    Peer backend = stage.peer(Transport.TCP, "192.0.2.11", 5060);
    stage.backends(backend);
    stage.call(caller, caller.request("INVITE"), backend);
    backend.accepts = false;
    backend.failure = failure;
    for (int i = 0; i < 5; i++) {
      caller.send(caller.request("INVITE"));
      assertThat(caller.kinds()).contains("503");
    }
    stage.pass(300);
    assertThat(stage.pools.status().backends().get(0).health()).isEqualTo(health);
  }

  @Test
  void unansweredCallMovesOffADeadServerWhichIsCancelledIfItWakes() {
    Peer spare = stage.peer(Transport.UDP, "192.0.2.11", 5060);
    server.answersProbes = false;
    caller.send(caller.request("INVITE"));
    Sip lost = server.expect("INVITE");
    stage.backends(server, spare);
    stage.pass(3000);
    spare.send(spare.takeAll().get(0).response(200));
    caller.expect("100", "200");

    server.takeAll();
    server.send(lost.response(180));
    server.expect("CANCEL");
    caller.expect();
  }
}
