package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Contract;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.engine.source.BusiestSources;
import org.sipweir.internal.engine.source.Customer;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.sip.transport.Transport;

/** Limits that were sold, bans, and what is entered about each source. */
class SourceLimitsTest {
  private static final AddressRange RANGE = AddressRange.parse("198.51.100.0/24");

  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;
  private final Peer colleague = stage.peer(Transport.TCP, "198.51.100.8", 40000);
  private final Peer stranger = stage.peer(Transport.UDP, "203.0.113.9", 5060);

  private void sell(Contract... contracts) {
    var rules = new SourceRules(List.of(contracts), null, Duration.ofMinutes(10));
    stage.configure(stage.settings.with(stage.settings.policy().with(rules)));
  }

  private Dialog call(Peer from) {
    return stage.call(from, from.request("INVITE"), server);
  }

  private void hangUp(Dialog call) {
    caller.send(call.next("BYE", 2));
    server.send(server.expect("BYE").response(200));
    caller.expect("200");
  }

  private void assertRefused(Peer from) {
    from.send(from.request("INVITE"));
    from.expect("503");
  }

  @ParameterizedTest
  @EnumSource
  void aRangeIsHeldToItsCallsAsAWholeWithNoOverload(AdmissionPolicy admission) {
    stage.control(settings -> settings.admission(admission));
    sell(new Contract(RANGE, "acme", 2, 0));
    Dialog first = call(caller);
    call(colleague);
    assertRefused(caller);
    call(stranger);
    caller.send(caller.request("MESSAGE"));
    server.expect("MESSAGE");
    hangUp(first);
    call(colleague);
    assertThat(stage.refusals).containsExactly("198.51.100.7 MAX_CALLS");
    assertThat(stage.sources.customers.totals())
        .containsExactly(
            new Customer.Totals("acme", 4, Map.of(Cause.MAX_CALLS, 1L), 0, 2, 2),
            new Customer.Totals("other", 1, Map.of(), 0, 1, 0));
  }

  @Test
  void emergencyCallsAndTransfersPassAndAReloadKeepsTheCount() {
    sell(new Contract(RANGE, "acme", 1, 1));
    Dialog up = call(caller);
    sell(
        new Contract(RANGE, "acme", 1, 1),
        new Contract(AddressRange.parse("198.51.100.7"), "desk", 0, 0));
    stage.pass(2000);
    assertRefused(caller);
    stage.call(caller, caller.request("INVITE").withUri("urn:service:sos"), server);
    String named =
        up.invite().get("Call-ID")
            + ";to-tag=callee;from-"
            + up.invite().get("From").replaceFirst(".*;", "");
    stage.call(caller, caller.request("INVITE").with("Replaces: " + named), server);
  }

  @Test
  void neitherChallengesNorOneCallIdForManyCallsGetAroundTheLimit() {
    sell(new Contract(RANGE, null, 1, 0));
    Sip challenged = caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(401));
    stage.unread();
    Dialog up = call(caller);
    caller.send(challenged.withBranch("2").replace("CSeq: 1", "CSeq: 2"));
    caller.send(up.invite().withBranch("3").replace("tag=from", "tag=other"));
    caller.expect("503", "503");
  }

  @Test
  void aPlaceIsFreedByFailureByAMalformedCallAndByALostBye() {
    sell(new Contract(RANGE, null, 1, 0));
    caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(486));
    caller.send(caller.request("INVITE").withUri("sip:@@"));
    stage.pass(20);
    stage.unread();
    call(caller);
    stage.pass(16_000);
    server.send(server.expect("OPTIONS").response(481));
    stage.unread();
    call(caller);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.5, 5, 40})
  void theRateIsHeldWithABurstOfOneSecond(double rate) {
    sell(new Contract(RANGE, null, 0, rate));
    int admitted = 0;
    for (int i = 0; i < 2000; i++) {
      caller.send(caller.request("INVITE"));
      for (Sip sent : server.takeAll()) {
        admitted += sent.kind().equals("INVITE") ? 1 : 0;
        if (sent.kind().equals("INVITE")) {
          server.send(sent.response(486));
        }
      }
      stage.pass(10);
    }
    assertThat(admitted).isBetween((int) (20 * rate), (int) (21 * rate) + 1);
  }

  @Test
  void aBannedRangeGetsNothingNewThroughButItsCallsEnd() {
    Dialog first = call(caller);
    Dialog second = call(caller);
    stage.sources.bans.put(new Ban(RANGE, stage.wallMillis() + 5000, false));
    for (String method : List.of("INVITE", "REGISTER", "OPTIONS")) {
      caller.send(caller.request(method));
      colleague.send(colleague.request(method).withUri("sip:" + Stage.PROXY));
    }
    assertThat(stage.unread()).isEmpty();
    caller.send(
        caller.request("INVITE").replace("bob@example.com>", "bob@example.com>;tag=made-up"));
    caller.expect("503");
    assertThat(stage.counter(Counter.BANNED)).isEqualTo(7);

    call(stranger);
    hangUp(first);
    server.send(second.forwarded().back("BYE", server.via()));
    caller.send(caller.expect("BYE").response(200));
    server.expect("200");
    stage.pass(5000);
    call(caller);
  }

  @Test
  void aRefusalNamesItsCauseAndBackendOnceHoweverOftenItIsRepeated() {
    stage.overload();
    stage.engine.drain(true);
    caller.send(caller.send(caller.request("REGISTER")));
    assertThat(stage.refusals)
        .containsExactly("198.51.100.7 OVERLOAD 192.0.2.10:5060", "198.51.100.7 DRAINING");
  }

  @Test
  void aSteadySourceKeepsItsRowAmongAnyNumberOfForgedOnes() {
    call(caller);
    stage.engine.drain(true);
    Sip forged = stranger.request("INVITE");
    var random = new Random(3);
    for (int tick = 0; tick < 400; tick++) {
      caller.send(caller.request("INVITE"));
      for (int i = 0; i < 200; i++) {
        var from =
            new InetSocketAddress(
                NetUtil.intToIpAddress(0x0a00_0000 + random.nextInt(1 << 24)), 5060);
        Peer peer = stage.new Peer(stage.flowTo(Transport.TCP, from));
        peer.send(forged.withBranch(tick + "." + i));
      }
      stage.pass(10);
    }
    List<BusiestSources.Row> rows = stage.sources.table.rows(stage.nanos());
    assertThat(rows).hasSizeLessThanOrEqualTo(8192);
    assertThat(rows.get(0))
        .isEqualTo(new BusiestSources.Row(caller.flow.remote().getAddress(), 0, 100, 1, 0));
  }

  @Test
  void aTraceOfOneSourceOrUserHasBothSidesOfItsCallsAndNoOthers() {
    call(caller);
    stage.filter = new TraceFilter(List.of(AddressRange.parse("203.0.113.9")), Set.of("carol"));
    call(caller);
    stage.pass(1000);
    assertThat(stage.traced).isEmpty();
    stranger.send(stranger.request("MESSAGE"));
    server.send(server.expect("MESSAGE").response(200));
    caller.send(caller.request("INFO").replace("<sip:bob@", "<sip:carol@"));
    assertThat(stage.traced)
        .containsExactly(
            "< MESSAGE 203.0.113.9",
            "> MESSAGE 192.0.2.10",
            "< 200 192.0.2.10",
            "> 200 203.0.113.9",
            "< INFO 198.51.100.7",
            "> INFO 192.0.2.10");
  }
}
