package org.sipweir.internal.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.Precedence;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.net.udp.Diversion;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Transport;

class SaturationTest {
  private static final long TICK = 16_000_000;
  private static final String NEW_WORK = Wire.options("call", 1, "").replace("OPTIONS", "INVITE");

  private static final Policy POLICY =
      new Policy(
          List.of(),
          List.of(),
          List.of(AddressRange.parse("192.0.2.1")),
          List.of(),
          Set.of(),
          "X-AUTH-IP",
          Policy.Affinity.NONE,
          Policy.OcOffer.LOSS,
          Topology.DEFAULT,
          SourceRules.DEFAULT);

  /** One loop as a fluid: a call costs 50 µs, a refusal 5 and a drop 1. */
  private static final class ModelLoop {
    long now = Long.MAX_VALUE - 100 * TICK;
    final Saturation saturation = new Saturation(now);
    double level;
    double queued;
    long behind;
    double arrived;
    double lost;
    double admitted;

    /** Counts anew, and offers so many calls a second to a queue with room for 4000. */
    ModelLoop run(double rate, double seconds) {
      arrived = lost = admitted = 0;
      for (int i = 0; i < seconds * 1e9 / TICK; i++) {
        double lookedAt = Saturation.shareLookedAt(level);
        double refused = Saturation.shareRefused(level, 1600, (int) (1600 * lookedAt), 8);
        double seenMicros = 5 * refused + 50 * (1 - refused);
        double waiting = queued + rate * TICK / 1e9;
        double read = Math.min(waiting, TICK / 1e3 / (lookedAt * seenMicros + (1 - lookedAt)));
        double left = waiting - read;
        arrived += rate * TICK / 1e9;
        admitted += read * lookedAt * (1 - refused);
        queued = Math.min(4000, left);
        lost += left - queued;
        behind = queued > 0 ? behind + TICK : 0;
        now += TICK;
        level =
            saturation.update(
                behind, queued > 0.1 * read / (TICK / 1e9) || left > queued, (int) read, now);
      }
      return this;
    }
  }

  @Test
  void aBurstOrAStallShedsNothing() {
    ModelLoop loop = new ModelLoop().run(2000, 1).run(200_000, 0.016).run(2000, 0.25);
    assertThat(loop.level).isZero();
    assertThat(loop.saturation.update(0, false, 0, loop.now + 300 * TICK)).isZero();
  }

  @Test
  void refusesJustEnoughToKeepPaceAndStopsWhenTheLoadDoes() {
    ModelLoop loop = new ModelLoop().run(40_000, 4).run(40_000, 10);
    double most = (1e6 - 5 * 40_000) / (50 - 5);
    assertThat(loop.admitted / 10).isBetween(0.7 * most, 1.01 * most);
    assertThat(loop.lost / loop.arrived).isLessThan(0.01);
    assertThat(loop.run(2000, 4).level).isZero();
  }

  @Test
  void aFloodThatCannotEvenBeRefusedStillLeavesRoomForCalls() {
    ModelLoop loop = new ModelLoop().run(400_000, 4).run(400_000, 10);
    assertThat(loop.level).isGreaterThan(1);
    assertThat(loop.admitted / 10).isGreaterThan(3000);
    assertThat(loop.lost / loop.arrived).isLessThan(0.1);
  }

  @Test
  void aFloodIsMetWithinHalfASecondAndForgottenAsSoon() {
    ModelLoop loop = new ModelLoop().run(2000, 1).run(350_000, 0.5);
    assertThat(loop.run(350_000, 1).lost / loop.arrived).isLessThan(0.01);
    assertThat(loop.run(2000, 0.5).level).isZero();
  }

  @Test
  void overflowsThatComeAndGoShedNothing() {
    var saturation = new Saturation(0);
    for (int tick = 1; tick < 1000; tick++) {
      assertThat(saturation.update(0, tick % 8 != 0, 500, tick * TICK)).isZero();
    }
  }

  @Test
  void aQueueThatStandsWhileTheCompilerIsAtWorkShedsNothing() {
    assertThat(secondsUntilShedding(0)).isBetween(5.0, 5.1);
    assertThat(secondsUntilShedding(60)).isBetween(1.0, 1.1);
  }

  /** For a queue that never overflows, and stands from so many seconds after the start. */
  private static double secondsUntilShedding(int fromSecond) {
    var saturation = new Saturation(0);
    long behind = 0;
    while (saturation.update(behind, false, 200, fromSecond * 1_000_000_000L + behind) == 0) {
      behind += TICK;
    }
    return behind / 1e9;
  }

  @Test
  void theLittleThatTriageLetsByInTheWorstFloodIsNotRefused() {
    assertThat(Saturation.shareRefused(2, 1600, 25, 8)).isZero();
    assertThat(Saturation.shareRefused(2, 1600, 50, 8)).isEqualTo(0.5);
    assertThat(Saturation.shareRefused(2, 1600, 1600, 8)).as("from many sources").isEqualTo(0.9);
  }

  @Test
  void aLoopThatReadsLittleOfAFloodStillAdmitsCalls() {
    var triage = new Triage(request -> false, SourceKey::key);
    triage.tick(Saturation.shareLookedAt(2), -5 * TICK);
    assertThat(dropped(triage, NEW_WORK, from(Transport.UDP, "192.0.2.1"), 50)).isEqualTo(10);
    assertThat(Saturation.shareRefused(2, triage.offered(), triage.passed(), triage.least(0)))
        .isZero();
  }

  @Test
  void staleNewWorkIsDroppedOnlyInAFloodAndStillShowsWhoSendsIt() {
    var triage = new Triage(request -> false, SourceKey::key);
    Flow flow = from(Transport.UDP, "192.0.2.1");
    SipMessage invite = Scanner.rescan(Span.of(NEW_WORK));
    assertThat(triage.dropsStale(invite, flow, POLICY)).isFalse();

    triage.tick(0.1, 0);
    SipMessage keepAlive = Scanner.rescan(Span.of(NEW_WORK.replace("INVITE", "OPTIONS")));
    assertThat(triage.dropsStale(keepAlive, flow, POLICY)).isFalse();
    for (int i = 0; i < 100; i++) {
      assertThat(triage.dropsStale(invite, flow, POLICY)).isEqualTo(i >= 2);
      dropped(triage, NEW_WORK, from(Transport.UDP, "198.51.100." + i), 1);
    }
    assertThat(triage.heavy()).containsExactly(SourceKey.key(flow.remote().getAddress()));
  }

  @Test
  void aFloodFromEverywhereHasTooManyHeavySourcesToList() {
    var triage = new Triage(request -> false, SourceKey::key);
    triage.tick(0.1, 0);
    for (int i = 0; i < 100; i++) {
      dropped(triage, NEW_WORK, from(Transport.UDP, "198.51.100." + i), 1);
    }
    assertThat(triage.heavy()).hasSizeGreaterThan(Diversion.MOST_SOURCES);
  }

  @Test
  void heavySourcesAreDivertedUntilTheyCalmDownAndACrowdAsAWhole() {
    List<Diversion> told = new ArrayList<>();
    var sources = new HeavySources(told::add);
    Set<String> numbers = Set.of("112");
    long second = 1_000_000_000;
    sources.update(List.of(), numbers, 0);
    sources.update(List.of(7L), numbers, 0);
    sources.update(List.of(7L), numbers, second);
    sources.update(List.of(8L), numbers, 2 * second);
    sources.update(List.of(), numbers, 4 * second);
    sources.update(LongStream.range(100, 133).boxed().toList(), numbers, 4 * second);
    assertThat(told).as("not twice at once").hasSize(3);
    sources.update(List.of(9L), numbers, 5 * second);
    sources.update(List.of(), numbers, 8 * second);
    assertThat(told)
        .containsExactly(
            new Diversion(false, Set.of(7L), numbers),
            new Diversion(false, Set.of(7L, 8L), numbers),
            new Diversion(false, Set.of(8L), numbers),
            new Diversion(true, Set.of(), numbers),
            Diversion.NONE);
  }

  @Test
  void triageDropsOnlyTheHeavySourcesOrdinaryNewWork() {
    var triage = new Triage(request -> false, SourceKey::key);
    Flow heavy = from(Transport.UDP, "192.0.2.1");
    assertThat(dropped(triage, NEW_WORK, heavy, 100)).isZero();
    assertThat(triage.heavy()).isEmpty();

    triage.tick(0.125, 0);
    assertThat(dropped(triage, NEW_WORK, heavy, 800)).isEqualTo(700);
    assertThat(triage.offered()).isEqualTo(800);
    assertThat(triage.passed()).isEqualTo(100);
    assertThat(dropped(triage, NEW_WORK, from(Transport.UDP, "192.0.2.2"), 10)).isZero();
    assertThat(dropped(triage, NEW_WORK, from(Transport.TCP, "192.0.2.1"), 1)).isZero();
    assertThat(triage.heavy()).containsExactly(SourceKey.key(heavy.remote().getAddress()));
    String inDialog = NEW_WORK.replace("\r\nCall-ID", ";tag=2\r\nCall-ID");
    String emergency = NEW_WORK.replaceFirst("sip:\\S+", "urn:service:sos");
    String response = NEW_WORK.replaceFirst(".*", "SIP/2.0 100 Trying");
    for (String spared :
        new String[] {inDialog, emergency, response, NEW_WORK.replace("INVITE", "CANCEL")}) {
      assertThat(dropped(triage, spared, heavy, 1)).as(spared).isZero();
    }

    triage.tick(0.5, 0);
    assertThat(dropped(triage, NEW_WORK, heavy, 810))
        .as("the light one's 10 are kept for it")
        .isBetween(414L, 415L);
    triage.tick(1, 0);
    assertThat(dropped(triage, NEW_WORK, heavy, 1000)).isZero();
  }

  @Test
  void aFloodCostsItsSourceNoKeepAliveRetryOrTrustedPriorityCall() {
    var triage = new Triage(request -> request.callId().is("call"), SourceKey::key);
    Flow trusted = from(Transport.UDP, "192.0.2.1");
    Flow stranger = from(Transport.UDP, "192.0.2.2");
    triage.tick(0.01, 0);
    dropped(triage, NEW_WORK, trusted, 100);
    dropped(triage, NEW_WORK, stranger, 100);

    String priority = with("Resource-Priority: ets.0");
    assertThat(dropped(triage, priority, trusted, 10)).isZero();
    assertThat(dropped(triage, priority, stranger, 10)).isEqualTo(10);
    for (String header : List.of("Authorization: x", "Proxy-Authorization: x", "Replaces: x")) {
      assertThat(dropped(triage, with(header), stranger, 10)).isZero();
      String unknown = with(header).replace("Call-ID: call", "Call-ID: other");
      assertThat(dropped(triage, unknown, stranger, 10)).isEqualTo(10);
    }
    String keepAlive = NEW_WORK.replace("INVITE", "OPTIONS");
    assertThat(dropped(triage, keepAlive, stranger, 8)).isZero();
    assertThat(dropped(triage, keepAlive, stranger, 10)).as("a flood of them").isEqualTo(10);
  }

  @Test
  void onlyOrdinaryNewWorkIsLostBetweenLoops() {
    InetAddress source = from(Transport.UDP, "192.0.2.2").remote().getAddress();
    assertThat(
            Stream.of(
                    NEW_WORK,
                    NEW_WORK.replace("INVITE", "MESSAGE"),
                    NEW_WORK.replace("\r\nCall-ID", ";tag=2\r\nCall-ID"),
                    NEW_WORK.replaceFirst("sip:\\S+", "urn:service:sos"),
                    with("Proxy-Authorization: x"))
                .map(text -> Precedence.of(Scanner.rescan(Span.of(text)), source, POLICY)))
        .containsExactly(
            Precedence.ORDINARY,
            Precedence.ORDINARY,
            Precedence.SPARED,
            Precedence.SPARED,
            Precedence.SEQUEL);
  }

  private static String with(String header) {
    return NEW_WORK.replace("Content-Length", header + "\r\nContent-Length");
  }

  private static long dropped(Triage triage, String text, Flow flow, int copies) {
    return IntStream.range(0, copies)
        .filter(i -> triage.drops(Scanner.scan(text.getBytes(ISO_8859_1), 99), flow, POLICY, 0))
        .count();
  }

  private static Flow from(Transport transport, String address) {
    var listener = new Listener(new InetSocketAddress("127.0.0.1", 5060), Wire.anyPort(transport));
    return new Flow(listener, new InetSocketAddress(address, 5060));
  }
}
