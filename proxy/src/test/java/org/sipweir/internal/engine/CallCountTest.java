package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.Media;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.engine.Stage.Dialog;
import org.sipweir.internal.engine.Stage.Peer;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.policy.MediaRole;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.transport.Transport;

/** The count of a backend's calls in progress, whatever becomes of their BYEs. */
class CallCountTest {
  private final Stage stage = new Stage();
  private final Peer caller = stage.caller;
  private final Peer server = stage.server;

  private int count(int backend) {
    return stage.pools.status().backends().get(backend).calls().count();
  }

  private void hangUp(Dialog call) {
    caller.send(call.next("BYE", 9));
    server.send(server.expect("BYE").response(200));
    caller.expect("200");
  }

  @Test
  void aCallCountsFromItsInviteUntilItsByeIsAnswered() {
    Sip invite = caller.send(caller.request("INVITE"));
    Sip forwarded = server.expect("INVITE");
    server.send(forwarded.response(180));
    assertThat(count(0)).isEqualTo(1);
    server.send(forwarded.response(200));
    Sip ok = caller.expect("100", "180", "200");
    assertThat(count(0)).isEqualTo(1);

    hangUp(new Dialog(invite, forwarded, ok));
    server.send(forwarded.response(200));
    assertThat(count(0)).as("a late repeat of the 200 brings nothing back").isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {302, 401, 486, 503})
  void aCallThatFailsLeavesAtOnce(int status) {
    caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(status));
    assertThat(count(0)).isZero();
  }

  @Test
  void aCallThatTheServerPlacesCountsToo() {
    Sip invite = server.send(server.request("INVITE").withUri("sip:bob@" + caller.address()));
    assertThat(count(0)).isEqualTo(1);
    Sip forwarded = caller.expect("INVITE");
    caller.send(forwarded.response(200));
    server.expect("100", "200");
    assertThat(count(0)).isEqualTo(1);

    caller.send(forwarded.back("BYE", caller.via()));
    Sip bye = server.expect("BYE");
    assertThat(bye.get("Call-ID")).isEqualTo(invite.get("Call-ID"));
    server.send(bye.response(200));
    assertThat(count(0)).isZero();
  }

  @Test
  void aCallMovesWithItsInviteToAnotherServer() {
    Peer spare = stage.peer(Transport.UDP, "192.0.2.11", 5060);
    stage.backends(server, spare);
    server.accepts = false;
    for (int i = 0; i < 4; i++) {
      caller.send(caller.request("INVITE"));
    }
    assertThat(List.of(count(0), count(1))).containsExactly(0, 4);
  }

  @Test
  void aCallWhoseByeWentAroundLeavesWhenTheServerNoLongerKnowsIt() {
    Dialog call = stage.call();
    stage.pass(15_100);
    Sip question = server.expect("OPTIONS");
    assertThat(question.startLine()).isEqualTo("OPTIONS sip:callee@192.0.2.10:5060 SIP/2.0");
    assertThat(question.get("To")).isEqualTo(call.ok().get("To"));
    assertThat(question.get("CSeq")).isEqualTo("0 OPTIONS");
    server.send(question.response(481));

    assertThat(count(0)).isZero();
    caller.expect();
    stage.assertEmptyAfter(40_000);
  }

  /** Calls of five to ten minutes, about which the server is by now asked seldom. */
  private void fillWithLongCalls(int calls) {
    for (int step = 0; step < 2 * calls; step++) {
      if (step < calls) {
        stage.call();
      }
      answerQuestions(300_000 / calls, question -> 500);
    }
  }

  /** Returns how many came in each tenth of a second. */
  private IntSummaryStatistics answerQuestions(int millis, ToIntFunction<Sip> status) {
    var counts = new IntSummaryStatistics();
    for (int passed = 0; passed < millis; passed += 100) {
      stage.pass(100);
      List<Sip> questions = server.takeAll();
      questions.forEach(question -> server.send(question.response(status.applyAsInt(question))));
      counts.accept(questions.size());
    }
    return counts;
  }

  @Test
  void theCallsOfAServerThatHasRestartedLeaveWithinSecondsAndAtAnEvenPace() {
    fillWithLongCalls(300);
    assertThat(count(0)).isEqualTo(300);

    assertThat(answerQuestions(5_000, question -> 481).getMax()).isLessThan(25);
    assertThat(count(0)).isZero();
    stage.assertEmptyAfter(40_000);
  }

  @Test
  void theFirstCallerToHangUpShowsARestartToo() {
    List<Dialog> calls = Stream.generate(stage::call).limit(20).toList();
    answerQuestions(130_000, question -> 500);
    caller.send(calls.get(0).next("BYE", 9));
    server.send(server.expect("BYE").response(481));

    answerQuestions(1_000, question -> 481);
    assertThat(count(0)).isZero();
  }

  @Test
  void oneLostCallCostsTwoMoreQuestions() {
    fillWithLongCalls(30);
    int[] asked = {0};
    while (asked[0] == 0) {
      answerQuestions(100, question -> asked[0]++ == 0 ? 481 : 500);
    }
    int before = asked[0];

    assertThat(before - 1 + answerQuestions(2_000, question -> 500).getSum()).isEqualTo(2);
    assertThat(count(0)).isEqualTo(29);
  }

  @Test
  void aServerThatIsBehindWithItsByesIsAskedLater() {
    stage.control(control -> control.thresholds(new Thresholds(1, 2, 3)));
    Dialog asked = stage.call();
    List<Dialog> others = Stream.generate(stage::call).limit(4).toList();
    stage.pass(14_900);
    others.forEach(call -> caller.send(call.next("BYE", 9)));
    List<Sip> byes = server.takeAll();
    assertThat(byes).hasSize(3);
    stage.pass(200);
    server.expect();

    byes.forEach(bye -> server.send(bye.response(200)));
    server.send(server.expect("BYE").response(200));
    stage.pass(15_100);
    assertThat(server.expect("OPTIONS").get("To")).isEqualTo(asked.ok().get("To"));
  }

  /** The first three BYEs wait in the server's queue, and the others in sipweir. */
  private List<Dialog> hangUpMoreCallsThanTheServerHasRoomFor() {
    stage.control(control -> control.thresholds(new Thresholds(1, 2, 3)));
    List<Dialog> calls = Stream.generate(stage::call).limit(12).toList();
    server.answersProbes = false;
    calls.forEach(call -> caller.send(call.next("BYE", 9)));
    return calls;
  }

  @Test
  void aServerThatIsMinutesBehindStillGetsEveryBye() {
    List<Dialog> calls = hangUpMoreCallsThanTheServerHasRoomFor();

    Set<Sip> queue = new LinkedHashSet<>();
    for (int ended = 1; ended <= calls.size(); ended++) {
      stage.pass(15_000);
      server.takeAll().stream().filter(sip -> sip.kind().equals("BYE")).forEach(queue::add);
      assertThat(queue).hasSizeGreaterThanOrEqualTo(ended);
      server.send(List.copyOf(queue).get(ended - 1).response(200));
      assertThat(count(0)).isEqualTo(calls.size() - ended);
    }
    stage.assertEmptyAfter(40_000);
  }

  @ParameterizedTest
  @ValueSource(ints = {401, 486})
  void anAttemptThatIsNotAnsweredIsNoCallOfNoLength(int status) {
    caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(status));
    caller.takeAll();
    server.takeAll();
    Dialog call = stage.call();
    stage.pass(4_000);
    caller.send(call.next("BYE", 9));
    server.send(server.expect("BYE").response(200));
    stage.pass(20);

    assertThat(stage.pools.status().backends().get(0).calls().meanSeconds()).isEqualTo(4);
  }

  @Test
  void theTimeThatAServerTakesOverAByeIsNoPartOfTheCallsLength() {
    Dialog call = stage.call();
    stage.pass(4_000);
    caller.send(call.next("BYE", 9));
    Sip bye = server.expect("BYE");
    stage.pass(9_000);
    server.send(bye.response(200));
    stage.pass(20);

    assertThat(stage.pools.status().backends().get(0).calls().meanSeconds()).isEqualTo(4);
  }

  @Test
  void theByesForAServerThatHasDiedAreGivenUp() {
    hangUpMoreCallsThanTheServerHasRoomFor();

    stage.pass(65_000);
    assertThat(count(0)).isZero();
    stage.assertEmptyAfter(40_000);
  }

  @Test
  void aLateReplyAboutACallThatHasEndedDoesNotEndTheNext() {
    Dialog first = stage.call();
    stage.pass(15_100);
    Sip question = server.expect("OPTIONS");
    hangUp(first);
    stage.pass(1000);
    stage.call();
    server.send(question.response(481));
    assertThat(count(0)).isEqualTo(1);
  }

  @Test
  void whenMemoryIsShortTheOldestCallsAreForgottenAndStillGoThrough() {
    stage.memoryBytes = 1 << 16;
    stage.restart((byte) 1);
    Sip invite = caller.send(caller.request("INVITE"));
    Sip ringing = server.expect("INVITE");
    server.send(ringing.response(180));
    caller.takeAll();
    List<Dialog> calls = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      calls.add(stage.call());
      stage.pass(50);
    }
    assertThat(stage.engine.occupancy().callBytes()).isBetween(15_000L, 17_000L);
    assertThat(count(0)).isEqualTo(101 - stage.counter(Counter.LIMIT_CALLS)).isBetween(10, 60);

    server.send(ringing.response(200));
    calls.add(new Dialog(invite, ringing, caller.expect("200")));
    calls.forEach(this::hangUp);
    assertThat(count(0)).isZero();
    stage.assertEmptyAfter(40_000);
  }

  @Test
  void aCallThatTheServerVouchesForCountsForHours() {
    stage.call();
    int questions = 0;
    for (int second = 0; second < 2 * 3600; second += 5) {
      stage.pass(5_000);
      for (Sip question : server.takeAll()) {
        questions++;
        server.send(question.response(500));
      }
    }
    assertThat(count(0)).isEqualTo(1);
    assertThat(questions).isBetween(20, 30);
  }

  @Test
  void aCallThatNobodyVouchesForIsNotCountedForEverButStillEnds() {
    Dialog call = stage.call();
    stage.pass(15_100);
    server.send(server.expect("OPTIONS").response(200));
    stage.pass(100_000);
    assertThat(count(0)).isEqualTo(1);
    stage.pass(500_000);
    assertThat(count(0)).isZero();
    server.expect();
    hangUp(call);
    assertThat(count(0)).isZero();

    stage.call();
    stage.pass(15_100);
    server.send(server.expect("OPTIONS").response(200));
    stage.pass(900_000);
    assertThat(count(0)).as("calls are now known to last this long").isEqualTo(1);
  }

  @Test
  void aPartyBehindTheServerIsNeverAsked() {
    caller.send(caller.request("INVITE"));
    server.send(server.expect("INVITE").response(200).replace("192.0.2.10:5060>", "10.1.1.1>"));
    stage.pass(600_000);
    server.expect();
  }

  @Test
  void afterARestartAnOldCallEndsUncountedOrCountsFromItsNextInvite() {
    Dialog ending = stage.call();
    Dialog lasting = stage.call();
    stage.restart((byte) 1);
    hangUp(ending);
    assertThat(count(0)).isZero();

    caller.send(lasting.next("INVITE", 2));
    server.send(server.expect("INVITE").response(200));
    caller.expect("100", "200");
    assertThat(count(0)).isEqualTo(1);
    hangUp(lasting);
    assertThat(count(0)).isZero();
  }

  @Test
  void aCeilingAdmitsJustThatManyAndEmergencyCallsBeyond() {
    server.maxCalls = 3;
    stage.backends(server);
    stage.pass(20);
    Dialog first = stage.call();
    stage.call();
    stage.call();
    caller.send(caller.request("INVITE"));
    caller.expect("503");
    caller.send(caller.request("REGISTER"));
    server.send(server.expect("REGISTER").response(200));
    caller.expect("200");

    hangUp(stage.call(caller, caller.request("INVITE").withUri("urn:service:sos"), server));
    hangUp(first);
    stage.call();
    assertThat(count(0)).isEqualTo(3);
  }

  @Test
  void aPoolGivesACallToWhicheverServerHasRoom() {
    Peer large = stage.peer(Transport.UDP, "192.0.2.11", 5060);
    server.maxCalls = 2;
    large.maxCalls = 8;
    stage.backends(server, large);
    stage.pass(20);
    for (int i = 0; i < 11; i++) {
      caller.send(caller.request("INVITE"));
    }
    assertThat(List.of(count(0), count(1))).containsExactly(2, 8);
    assertThat(caller.kinds()).filteredOn("503"::equals).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "192.0.2.10:5060, '', IP4 192.0.2.10, SERVER",
    "192.0.2.10;transport=udp, 192.0.2.1:5060, IP4 192.0.2.10, SERVER",
    "203.0.113.5:5060, 192.0.2.1:5060, IP4 203.0.113.5, SERVER",
    "192.0.2.10:5060, 192.0.2.1:5060, IP4 203.0.113.5, ELSEWHERE",
    "pbx.example.com, 192.0.2.1:5060, IP6 2001:db8::1, ELSEWHERE",
    "10.1.1.1:5060, 192.0.2.10:5060, IP4 10.1.1.1, NONE",
    "10.1.1.1:5060, 192.0.2.10:5060, IP4 192.0.2.10, NONE",
    "192.0.2.10:5060, 192.0.2.1:5060, '', NONE"
  })
  void anAnswerSaysWhetherTheServerCarriesTheAudio(
      String contact, String route, String connection, Media media) {
    Sip answer =
        caller.request("INVITE").response(200).replace("callee@192.0.2.10:5060", "a@" + contact);
    answer = route.isEmpty() ? answer : answer.with("Record-Route: <sip:x@" + route + ";lr>");
    String body = connection.isEmpty() ? "" : "v=0\r\nc=IN " + connection + "\r\nt=0 0\r\n";
    answer = answer.replace("Length: 0\r\n\r\n", "Length: " + body.length() + "\r\n\r\n" + body);

    var scanned = Scanner.scan(answer.bytes(), 100);
    assertThat(link(MediaRole.AUTO).mediaOf(scanned)).isEqualTo(media);
    assertThat(link(MediaRole.NONE).mediaOf(scanned)).isEqualTo(Media.NONE);
    assertThat(link(MediaRole.NONE).ringsAtServer(scanned)).isFalse();
    assertThat(link(MediaRole.SERVER).mediaOf(scanned))
        .isEqualTo(body.isEmpty() ? Media.NONE : Media.SERVER);
    assertThat(link(MediaRole.SERVER).ringsAtServer(scanned)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "s=Asterisk, true",
    "s=FreeSWITCH, true",
    "s=Asterisk PBX 13.38.3, true",
    "s=-, false",
    "s=, false",
    "s=Asterisked, false",
    "a=tool:s=Asterisk, false"
  })
  void aSessionsNameOrTheOperatorMakesAServerKnown(String line, boolean known) {
    String body = "v=0\r\n" + line + "\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\n";
    Sip answer =
        caller
            .request("INVITE")
            .response(200)
            .replace("Length: 0\r\n\r\n", "Length: " + body.length() + "\r\n\r\n" + body);

    var scanned = Scanner.scan(answer.bytes(), 100);
    assertThat(link(MediaRole.AUTO).recognise(scanned)).isEqualTo(known);
    assertThat(link(MediaRole.SERVER).recognise(scanned)).isTrue();
  }

  private BackendLink link(MediaRole role) {
    return new BackendLink(null, server.flow, role, stage, () -> stage.settings);
  }
}
