package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Transport;

/** Who gets through in overload, and how the others are told. */
class AdmissionCheckTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;

  @BeforeEach
  void pinThresholds() {
    stage.control(control -> control.thresholds(new Thresholds(4, 8, 12)));
    stage.pass(10);
  }

  private void policy(
      List<AddressRange> allow, List<AddressRange> deny, List<AddressRange> trusted) {
    stage.configure(
        stage.settings.with(
            new Policy(
                allow,
                deny,
                trusted,
                List.of(),
                Set.of("112"),
                "X-AUTH-IP",
                Policy.Affinity.NONE,
                Policy.OcOffer.LOSS,
                Topology.DEFAULT,
                SourceRules.DEFAULT)));
  }

  private void answer(List<Sip> requests) {
    requests.forEach(request -> server.send(request.response(200)));
  }

  @Test
  void refusalKeepsNoTransactionAndARepeatGetsTheSameAnswerEvenWhenThereIsRoom() {
    List<Sip> queued = stage.overload();
    int transactions = stage.engine.occupancy().transactions();
    Sip invite = caller.send(caller.request("INVITE"));
    Sip refusal = caller.expect("503");
    assertThat(refusal.all("Retry-After")).isEmpty();
    assertThat(stage.engine.occupancy().transactions()).isEqualTo(transactions);

    answer(queued);
    stage.pass(31_500);
    caller.takeAll();
    server.takeAll();
    caller.send(invite);
    assertThat(caller.expect("503")).isEqualTo(refusal);
    caller.send(invite.as("CANCEL"));
    caller.expect("200");
    server.expect();
    stage.call();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ";tag=forged"})
  void ackForARefusalNeverReachesTheServer(String toTag) {
    List<Sip> queued = stage.overload();
    Sip invite =
        caller.send(
            caller.request("INVITE").replace("bob@example.com>", "bob@example.com>" + toTag));
    Sip ack = invite.ack(caller.expect("503"));
    answer(queued);

    caller.send(ack);
    caller.send(ack.withBranch("new"));
    caller.send(ack.withBranch("newer").with("Route: <sip:" + Stage.PROXY + ";lr>"));
    server.expect();
    assertThat(stage.counter(Counter.OWN_ACK)).isEqualTo(3);
  }

  @Test
  void refusedRegisterIsToldWhenToComeBack() {
    stage.overload();
    Sip last = null;
    for (int i = 0; i < 20; i++) {
      caller.send(caller.request("REGISTER"));
      last = caller.takeAll().stream().findFirst().orElse(last);
    }
    assertThat(last.kind()).isEqualTo("503");
    assertThat(Integer.parseInt(last.get("Retry-After"))).isPositive();
  }

  @Test
  void admittedCallsRequestsWaitPastTheLimitAndThenGoInOrder() {
    Dialog call = stage.call();
    List<Sip> queued = new ArrayList<>(stage.overload());
    for (int sequence = 2; sequence < 12; sequence++) {
      caller.send(call.next("INFO", sequence));
    }
    List<Sip> passed = new ArrayList<>(server.takeAll());
    assertThat(queued.size() + passed.size()).isEqualTo(12);
    caller.expect();

    answer(queued);
    stage.pass(20);
    passed.addAll(server.takeAll());
    assertThat(passed)
        .hasSize(10)
        .extracting(sip -> Integer.parseInt(sip.get("CSeq").split(" ")[0]))
        .isSorted();
  }

  @Test
  void heldReinviteIsCancelledHere() {
    Dialog call = stage.call();
    List<Sip> queued = new ArrayList<>(stage.overload());
    for (int sequence = 2; sequence < 8; sequence++) {
      caller.send(call.next("INFO", sequence));
    }
    queued.addAll(server.takeAll());
    Sip reinvite = caller.send(call.next("INVITE", 8));
    caller.send(reinvite.as("CANCEL"));
    caller.expect("100", "200", "487");

    answer(queued);
    stage.pass(20);
    assertThat(server.kinds()).doesNotContain("INVITE", "CANCEL");
  }

  @Test
  void forgedToTagGainsNothingEvenAfterOneWasAdmitted() {
    Sip forged =
        caller.send(
            caller.request("BYE").replace("bob@example.com>", "bob@example.com>;tag=forged"));
    server.expect("BYE");
    stage.overload();
    caller.send(forged.withBranch("again").as("INVITE"));
    caller.expect("503");
    server.expect();
  }

  @Test
  void oneCallIsNoLicenceToFloodButCanStillEnd() {
    Dialog call = stage.call();
    stage.overload();
    for (int sequence = 2; sequence < 500; sequence++) {
      caller.send(call.next("INFO", sequence));
    }
    assertThat(caller.kinds()).hasSizeGreaterThan(400).containsOnly("503");
    caller.send(call.next("BYE", 500));
    caller.expect();
  }

  @Test
  void floodOfUnknownAcksIsMetered() {
    for (int i = 0; i < 1000; i++) {
      caller.send(caller.request("ACK").replace("bob@example.com>", "bob@example.com>;tag=forged"));
    }
    assertThat(server.takeAll()).hasSize(50);
    assertThat(stage.counter(Counter.STRAY_ACK)).isEqualTo(950);
  }

  @ParameterizedTest
  @CsvSource({"INVITE,407", "REGISTER,401"})
  void retryAfterAChallengeIsTheSameAdmittedCallOnce(String method, int challenge) {
    Sip first = caller.send(caller.request(method));
    server.send(server.expect(method).response(challenge));
    stage.overload();
    Peer spare = stage.peer(Transport.UDP, "192.0.2.11", 5060);
    stage.backends(spare, server);

    caller.send(first.withBranch("2").replace("CSeq: 1", "CSeq: 2"));
    server.expect(method);
    caller.send(first.withBranch("3").replace("CSeq: 1", "CSeq: 3"));
    spare.expect(method);
  }

  @ParameterizedTest
  @CsvSource({
    "urn:service:sos, X: y, false, true",
    "URN:service:SOS.fire, X: y, false, true",
    "urn:service:sossy, X: y, false, false",
    "sip:112@example.com, X: y, false, true",
    "sip:112;phone-context=+49@example.com, X: y, false, true",
    "tel:112, X: y, false, true",
    "sip:1120@example.com, X: y, false, false",
    "sip:b@example.com, Resource-Priority: WPS.3, true, true",
    "sip:b@example.com, Resource-Priority: wps.3, false, false",
    "sip:b@example.com, Resource-Priority: dsn.routine, true, false",
    "sip:b@example.com, Priority: psap-callback, true, true",
    "sip:b@example.com, Priority: psap-callback, false, false",
    "sip:b@example.com, Priority: emergency, true, false"
  })
  void urgentCallsGoAhead(String uri, String header, boolean trusted, boolean passes) {
    policy(
        List.of(), List.of(), trusted ? List.of(AddressRange.parse("198.51.100.0/24")) : List.of());
    stage.overload();
    caller.send(caller.request("INVITE").withUri(uri).with(header));
    caller.expect(passes ? "100" : "503");
  }

  @Test
  void untrustedCallbackMarkIsRemoved() {
    caller.send(caller.request("INVITE").with("Priority: psap-callback"));
    assertThat(server.expect("INVITE").all("Priority")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"sip:192.0.2.1", "sip:ping@192.0.2.1:5060", "sip:edge.example.com"})
  void keepAliveIsAnsweredInOverloadButNotWhileDraining(String uri) {
    stage.overload();

    caller.send(caller.request("OPTIONS").withUri(uri));
    caller.expect("200");
    stage.engine.drain(true);
    caller.send(caller.request("OPTIONS").withUri(uri));
    caller.expect("503");
  }

  @Test
  void drainingRefusesNewCallsAndLetsOldOnesEnd() {
    Dialog call = stage.call();
    stage.engine.drain(true);
    caller.send(caller.request("INVITE"));
    caller.send(call.next("BYE", 2));
    caller.expect("503");
    server.expect("BYE");
  }

  @Test
  void denyListBeatsAllowListAndNeitherStopsABackend() {
    policy(
        List.of(AddressRange.parse("198.51.100.0/24")),
        List.of(AddressRange.parse("198.51.100.128/25")),
        List.of());
    for (String host : List.of("198.51.100.200", "203.0.113.1")) {
      Peer stranger = stage.peer(Transport.UDP, host, 5060);
      stranger.send(stranger.request("INVITE"));
    }
    assertThat(stage.unread()).isEmpty();
    assertThat(stage.counter(Counter.DENIED)).isEqualTo(2);
    server.send(stage.call().forwarded().back("BYE", server.via()));
    caller.expect("BYE");
  }

  @Test
  void fullTableRefusesNewWorkFirstSoThatCallsCanEnd() {
    stage.control(control -> control.admission(AdmissionPolicy.OFF));
    stage.configure(
        stage.settings.with(
            new ResourceLimits(65_535, 256, 1, 1, Duration.ZERO, Duration.ZERO, 100)));
    Dialog call = stage.call();
    assertThat(stage.overload()).hasSize(39);
    assertThat(stage.counter(Counter.LIMIT_TRANSACTIONS)).isEqualTo(1);
    caller.send(call.next("BYE", 2));
    server.expect("BYE");
  }

  @Test
  void largeRequestsFillTheTableByTheirSize() {
    stage.control(control -> control.admission(AdmissionPolicy.OFF));
    stage.memoryBytes = 1 << 20;
    stage.restart((byte) 1);
    for (int i = 0; i < 100; i++) {
      caller.send(caller.request("INVITE").with("Subject: " + "x".repeat(50_000)));
    }
    assertThat(stage.engine.occupancy().bytes()).isBetween(1L << 19, 1L << 20);
    assertThat(caller.kinds()).endsWith("503");
  }

  @Test
  void afterALongMixAndSilenceEveryCountIsZero() {
    var random = new Random(7);
    List<Sip> invites = new ArrayList<>();
    List<Sip> queue = new ArrayList<>();
    List<String> seen = new ArrayList<>();
    for (int step = 0; step < 20_000; step++) {
      if (step < 15_000 && random.nextInt(3) > 0) {
        invites.add(caller.send(caller.request("INVITE")));
      }
      if (random.nextInt(8) == 0) {
        Sip recent = invites.get(Math.max(0, invites.size() - 1 - random.nextInt(10)));
        caller.send(random.nextBoolean() ? recent.as("CANCEL") : recent);
      }
      queue.addAll(server.takeAll());
      if (!queue.isEmpty()) {
        serve(queue.remove(0), random);
      }
      for (Sip response : caller.takeAll()) {
        seen.add(response.kind());
        if (response.kind().equals("200") && response.get("CSeq").equals("1 INVITE")) {
          Sip invite = invites.get(Integer.parseInt(response.get("Call-ID").substring(4)) - 1);
          caller.send(invite.next("BYE", 2, response));
        }
      }
      stage.pass(10);
    }
    assertThat(seen).contains("200", "486", "487", "408", "503");
    stage.assertEmptyAfter(260_000);
    assertThat(stage.pools.status().backends().get(0).backlog()).isZero();
  }

  private void serve(Sip request, Random random) {
    // A server that has lost its memory of one call in twenty never answers it.
    if (request.kind().equals("ACK") || request.get("Call-ID").hashCode() % 20 == 0) {
      return;
    }
    if (request.kind().equals("INVITE")) {
      server.send(request.response(180));
      server.send(request.response(List.of(200, 200, 486, 487, 183).get(random.nextInt(5))));
    } else {
      server.send(request.response(200));
    }
  }
}
