package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Transport;

/** Phones stay reachable through peers that ignore Path, rewrite Contact or drop Record-Route. */
class ContactTest {
  private static final String PRIVATE = "sip:200@192.168.7.20:5060";

  private final Stage stage = new Stage();
  private final Peer server = stage.server;
  private final Peer phone = stage.peer(Transport.UDP, "198.51.100.8", 40000);

  private static Sip behindNat(Peer from, Sip request) {
    return request
        .replace(from.address(), "192.168.7.20:5060")
        .withVia(";rport")
        .withContact("<" + PRIVATE + ">");
  }

  /** Registers with a server that keeps nothing but the Contact, and returns that. */
  private String register(Peer from, String contact) {
    from.send(behindNat(from, from.request("REGISTER")).withContact(contact + ";expires=60"));
    Sip forwarded = server.expect("REGISTER");
    server.send(forwarded.response(200).withContact(forwarded.get("Contact")));
    assertThat(from.expect("200").get("Contact")).isEqualTo(contact + ";expires=60");
    return forwarded.contact();
  }

  @ParameterizedTest
  @EnumSource
  void aRegistrarThatKeepsOnlyTheContactReachesThePhoneAlsoAfterARestart(Transport transport) {
    Peer peer = stage.peer(transport, "198.51.100.8", 40000);
    String own = PRIVATE + ";ob;transport=" + transport.lowerCase() + ";rinstance=7";
    String stored = register(peer, "\"Desk, 2\" <" + own + ">");
    assertThat(stored).matches("sip:200@192.0.2.1:5060;ob;sw=[^;]*;rinstance=7");
    stage.restart((byte) 1);

    for (String method : List.of("INVITE", "OPTIONS", "NOTIFY", "MESSAGE")) {
      server.send(server.request(method).withUri(stored));
      assertThat(peer.expect(method).startLine()).isEqualTo(method + " " + own + " SIP/2.0");
    }
  }

  @Test
  void theRegistrarMayOverwriteTheHostAndTransport() {
    String stored = register(phone, "<" + PRIVATE + ">");
    server.send(
        server
            .request("INVITE")
            .withUri(stored.replace("192.0.2.1:5060", "172.17.0.1:33000;transport=TCP")));
    assertThat(phone.expect("INVITE").startLine()).isEqualTo("INVITE " + PRIVATE + " SIP/2.0");
  }

  @Test
  void aQualifyOfAContactWithNoUserGoesToThePhone() {
    server.send(server.request("OPTIONS").withUri(register(phone, "<sip:192.168.7.20>")));
    phone.expect("OPTIONS");
    server.expect();
  }

  @Test
  void everyBindingIsMaskedAndPutBackAndOthersAreLeftAlone() {
    String others = "<mailto:a@example.com>, <tel:+15550100>";
    phone.send(
        phone
            .request("REGISTER")
            .withContact("sip:a@10.0.0.1;q=0.5, <sips:b@10.0.0.2>")
            .with("m: " + others));
    Sip forwarded = server.expect("REGISTER");
    assertThat(forwarded.get("Contact"))
        .matches("<sip:a@192.0.2.1:5060;sw=.*>;q=0.5, <sip:b@192.0.2.1:5060;sw=.*>");
    assertThat(forwarded.get("m")).isEqualTo(others);
    server.send(
        forwarded.response(200).withContact(forwarded.get("Contact") + ", <sip:c@10.0.0.3>"));
    assertThat(phone.expect("200").get("Contact"))
        .isEqualTo("<sip:a@10.0.0.1>;q=0.5, <sips:b@10.0.0.2>, <sip:c@10.0.0.3>");

    phone.send(phone.request("REGISTER").withContact("*"));
    assertThat(server.expect("REGISTER").get("Contact")).isEqualTo("*");
  }

  @Test
  void aRefreshOrRemovalNamesTheSameBinding() {
    String first = register(phone, "<" + PRIVATE + ">");
    stage.restart((byte) 1);
    assertThat(register(phone, "<" + PRIVATE + ">")).isEqualTo(first);
  }

  @Test
  void noChangedMaskReachesAnyone() {
    String stored = register(phone, "<" + PRIVATE + ">");
    int changes = 0;
    for (int at = stored.indexOf("sw=") + 3; at < stored.length(); at++, changes++) {
      char other = stored.charAt(at) == 'a' ? 'b' : 'a';
      server.send(
          server
              .request("MESSAGE")
              .withUri(stored.substring(0, at) + other + stored.substring(at + 1)));
      server.expect("403");
    }
    assertThat(stage.unread()).isEmpty();
    assertThat(stage.counter(Counter.BAD_TOKEN)).isEqualTo(changes).isGreaterThan(80);
  }

  @Test
  void aCallerGainsNothingFromAnothersMask() {
    String stored = register(phone, "<" + PRIVATE + ">");
    stage.caller.send(stage.caller.request("MESSAGE").withUri(stored));
    server.expect("MESSAGE");
    server.send(server.request("MESSAGE").withUri(register(stage.caller, "<" + stored + ">")));
    stage.caller.expect("MESSAGE");
    phone.expect();
  }

  @Test
  void aCallEndsFromEitherSideWithNoRouteAtAllAlsoAfterARestart() {
    Peer other = stage.peer(Transport.UDP, "192.0.2.11", 5060);
    Dialog call = stage.call(phone, behindNat(phone, phone.request("INVITE")), server);
    assertThat(call.ok().contact()).startsWith("sip:callee@192.0.2.1:5060;sw=");
    stage.backends(other, server);
    stage.restart((byte) 1);

    phone.send(call.next("INFO", 2).without("Route").withUri(call.ok().contact()));
    assertThat(server.expect("INFO").startLine())
        .isEqualTo("INFO sip:callee@192.0.2.10:5060 SIP/2.0");
    server.send(call.forwarded().back("BYE", server.via()).without("Route"));
    assertThat(phone.expect("BYE").startLine()).isEqualTo("BYE " + PRIVATE + " SIP/2.0");
    other.expect();
  }

  @Test
  void aCalledPhoneThatDropsRecordRouteGetsItsAckAndCanHangUp() {
    Sip invite = server.request("INVITE").withUri(register(phone, "<" + PRIVATE + ">"));
    server.send(invite);
    Sip ringing = phone.expect("INVITE");
    phone.send(ringing.response(200).without("Record-Route").withContact("<" + PRIVATE + ">"));
    Sip ok = server.expect("100", "200");
    stage.restart((byte) 1);

    server.send(invite.next("ACK", 1, ok).withUri(ok.contact()));
    assertThat(phone.expect("ACK").startLine()).isEqualTo("ACK " + PRIVATE + " SIP/2.0");
    phone.send(ringing.back("BYE", phone.via()).without("Route"));
    assertThat(server.expect("BYE").startLine()).isEqualTo("BYE " + invite.contact() + " SIP/2.0");
  }

  @Test
  void bothMasksComeOffWhenAProxyBackendHasLeftTheRoute() {
    String stored = register(phone, "<" + PRIVATE + ">");
    Sip invite = stage.caller.send(stage.caller.request("INVITE"));
    Sip inside = server.expect("INVITE").withUri(stored);
    server.send(inside.replace("Via: ", "Via: " + server.via() + ";branch=z9hG4bKon\r\nVia: "));
    phone.send(phone.expect("INVITE").back("BYE", phone.via()));
    assertThat(stage.caller.expect("100", "BYE").startLine())
        .isEqualTo("BYE " + invite.contact() + " SIP/2.0");
  }

  @Test
  void referToAndRedirectsShowTheTrueContact() {
    Dialog call = stage.call();
    stage.caller.send(
        call.next("REFER", 2)
            .with("Refer-To: <" + call.ok().contact() + "?Replaces=a%3Bto-tag%3Db>"));
    assertThat(server.expect("REFER").get("Refer-To"))
        .isEqualTo("<sip:callee@192.0.2.10:5060?Replaces=a%3Bto-tag%3Db>");

    String stored = register(phone, "<" + PRIVATE + ">");
    stage.caller.send(stage.caller.request("INVITE"));
    server.send(server.expect("INVITE").response(302).withContact("<" + stored + ">"));
    assertThat(stage.caller.expect("100", "302").contact()).isEqualTo(PRIVATE);
  }

  @Test
  void switchedOffItLeavesContactsAloneButHonoursThoseItWrote() {
    String stored = register(phone, "<" + PRIVATE + ">");
    stage.topology(new Topology(List.of(), List.of(), false, 1300));
    assertThat(register(phone, "<" + PRIVATE + ">")).isEqualTo(PRIVATE);
    Dialog call = stage.call();
    assertThat(call.forwarded().contact()).isEqualTo(call.invite().contact());
    assertThat(call.ok().contact()).isEqualTo("sip:callee@192.0.2.10:5060");
    server.send(server.request("MESSAGE").withUri(stored));
    phone.expect("MESSAGE");
  }

  /** Sends a request of a call from a new network, and returns it as the server got it. */
  private Sip move(Dialog call, Peer to, String method, int sequence, int status) {
    to.send(call.next(method, sequence).withContact("<sip:200@10.9.9." + sequence + ">"));
    Sip forwarded = server.expect(method);
    server.send(forwarded.response(status));
    stage.unread();
    return forwarded;
  }

  @ParameterizedTest
  @CsvSource({"INVITE, UDP, false", "UPDATE, TCP, false", "INVITE, WSS, true", "UPDATE, UDP, true"})
  void aPhoneThatChangesNetworkIsFollowed(String method, Transport transport, boolean restart) {
    Peer moved = stage.peer(transport, "203.0.113.77", 41000);
    Dialog call = stage.call(phone, behindNat(phone, phone.request("INVITE")), server);
    Sip refresh = move(call, moved, method, 2, 200);
    if (restart) {
      stage.restart((byte) 1);
    }
    server.send(call.forwarded().back("BYE", server.via()).withUri(refresh.contact()));
    assertThat(moved.expect("BYE").startLine()).isEqualTo("BYE sip:200@10.9.9.2 SIP/2.0");
    phone.expect();
  }

  @Test
  void onlyAnAcceptedMoveCountsWhicheverContactTheServerKeeps() {
    Peer moved = stage.peer(Transport.UDP, "203.0.113.77", 41000);
    Peer thief = stage.peer(Transport.UDP, "203.0.113.66", 42000);
    Dialog call = stage.call(phone, behindNat(phone, phone.request("INVITE")), server);
    server.send(
        call.forwarded()
            .back("INFO", server.via())
            .withUri(move(call, thief, "INVITE", 2, 403).contact()));
    phone.expect("INFO");

    move(call, moved, "INVITE", 3, 200);
    move(call, thief, "UPDATE", 4, 401);
    server.send(call.forwarded().back("MESSAGE", server.via()));
    moved.expect("MESSAGE");

    move(call, phone, "INVITE", 5, 200);
    server.send(call.forwarded().back("BYE", server.via()));
    phone.expect("BYE");
    thief.expect();
  }

  @Test
  void aCalledPhoneCanMoveToo() {
    Peer moved = stage.peer(Transport.UDP, "203.0.113.77", 41000);
    Sip invite =
        server.send(server.request("INVITE").withUri(register(phone, "<" + PRIVATE + ">")));
    Sip ringing = phone.expect("INVITE");
    phone.send(ringing.response(200));
    Sip ok = server.expect("100", "200");
    moved.send(
        ringing.back("INVITE", "SIP/2.0/UDP 10.9.9.9;rport").with("Contact: <sip:200@10.9.9.9>"));
    server.send(server.expect("INVITE").response(200));
    server.send(invite.next("BYE", 2, ok).withUri(ok.contact()));
    moved.expect("100", "200", "BYE");
  }
}
