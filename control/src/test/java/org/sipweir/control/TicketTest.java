package org.sipweir.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.sipweir.control.Ticket.Verdict;

/** The bilevel rule and the backlog's inferences, one request at a time. */
class TicketTest {
  private final Desk desk =
      new Desk(ControlSettings.builder().thresholds(new Thresholds(2, 4, 6)).maxHeld(2));
  private final List<Ticket> sent = new ArrayList<>();

  private void fillToLimit() {
    while (desk.admit() instanceof Backend) {
      sent.add(desk.invite("call"));
    }
    sent.add(desk.bye("first"));
    sent.add(desk.bye("second"));
  }

  @Test
  void newWorkIsRefusedFromHighUntilBelowLow() {
    while (desk.admit() instanceof Backend) {
      sent.add(desk.invite("call"));
    }
    assertThat(sent).hasSize(4);
    desk.answer(sent.get(0));
    desk.answer(sent.get(1));
    assertThat(desk.admit()).isEqualTo(Refusal.OVERLOAD);
    desk.answer(sent.get(2));
    assertThat(desk.admit()).isSameAs(desk.backend);
    assertThat(desk.status().onsets()).isEqualTo(1);
  }

  @Test
  void observingAMuteServerCountsWhatWouldHaveBeenRefused() {
    var settings = ControlSettings.builder().thresholds(new Thresholds(2, 4, 6));
    desk.pool.reconfigure(settings.admission(AdmissionPolicy.OBSERVE).build(), desk.now);
    for (int i = 0; i < 20; i++) {
      assertThat(desk.admit()).isSameAs(desk.backend);
      desk.invite("call");
      desk.pass(2);
    }
    assertThat(desk.status().wouldRefuse(Work.CALL, Refusal.OVERLOAD)).isEqualTo(16);
  }

  @Test
  void admittedCallsWaitFromTheLimitUntilHighAndThenGoInOrder() {
    fillToLimit();
    assertThat(desk.status().mode()).isEqualTo(Mode.BLOCKING);
    assertThat(List.of(desk.bye("x"), desk.bye("y"), desk.bye("z")))
        .extracting(Ticket::verdict)
        .containsExactly(Verdict.HOLD, Verdict.HOLD, Verdict.DROP);
    desk.answer(sent.get(0));
    assertThat(desk.asked).isEmpty();
    desk.answer(sent.get(1));
    assertThat(desk.asked).containsExactly("send x", "send y");
    assertThat(desk.status().dropped()).isEqualTo(1);
  }

  @Test
  void aSuspendedTicketTellsTheBackendWhatAKeptOneDoes() {
    assertThat(statusesOfRingingCalls(true))
        .usingRecursiveComparison()
        .withEqualsForType(Double::equals, Double.class)
        .isEqualTo(statusesOfRingingCalls(false));
  }

  private static List<BackendStatus> statusesOfRingingCalls(boolean suspending) {
    var desk = new Desk(ControlSettings.builder());
    var random = new SplittableRandom(1);
    List<Ticket> open = new ArrayList<>();
    List<BackendStatus> statuses = new ArrayList<>();
    for (int step = 0; step < 600; step++) {
      open.add(
          random.nextInt(4) == 0
              ? desk.backend.follow(Work.CALL, desk.request("again"), false, desk.now)
              : desk.invite("call"));
      desk.pass(random.nextInt(20));
      open.get(open.size() - 1).onTrying(desk.now);
      if (suspending) {
        open.replaceAll(TicketTest::suspendedAndResumed);
      }
      open.get(random.nextInt(open.size())).onAnswer(180, Hint.NONE, desk.now);
      if (open.size() > 8) {
        open.remove(random.nextInt(8))
            .onAnswer(random.nextInt(9) == 0 ? 503 : 200, Hint.NONE, desk.now);
      }
      statuses.add(desk.status());
    }
    return statuses;
  }

  private static Ticket suspendedAndResumed(Ticket ticket) {
    LongStream.Builder numbers = LongStream.builder();
    ticket.suspend(numbers);
    ticket.onAnswer(200, Hint.NONE, 0); // the object that was given up has no say any more
    return Ticket.resume(ticket.backend(), numbers.build().iterator()::nextLong);
  }

  @Test
  void aTicketThatMayStillFailOverCannotBeSuspended() {
    Ticket unheard = desk.invite("call");
    assertThatIllegalStateException().isThrownBy(() -> unheard.suspend(number -> {}));
  }

  @Test
  void aRequestThatWouldNotBeRepeatedIsNeverDropped() {
    fillToLimit();
    desk.bye("x");
    desk.bye("y");
    assertThat(desk.backend.follow(Work.OTHER, desk.request("z"), false, desk.now).verdict())
        .isEqualTo(Verdict.HOLD);
  }

  @Test
  void oneRequestOfAnAdmittedCallMayAlwaysBeOutstanding() {
    for (int i = 0; i < 10; i++) {
      desk.invite("stuck");
    }
    Ticket first = desk.bye("first");
    assertThat(first.verdict()).isEqualTo(Verdict.SEND);
    assertThat(desk.bye("second").verdict()).isEqualTo(Verdict.HOLD);
    desk.answer(first);
    assertThat(desk.asked).containsExactly("send second");
  }

  @Test
  void whatIsHeldGoesOutWhenAdmissionIsSwitchedOffOrTheBackendRemoved() {
    fillToLimit();
    desk.bye("x");
    desk.pool.reconfigure(
        ControlSettings.builder().admission(AdmissionPolicy.OFF).build(), desk.now);
    desk.pass(10);
    assertThat(desk.asked).containsExactly("send x");

    var other = new TicketTest();
    other.fillToLimit();
    other.desk.bye("y");
    other.desk.pool.remove("a", other.desk.now);
    assertThat(other.desk.asked).containsExactly("send y");
  }

  @Test
  void aCallWithOnlyTryingLeavesWhenALaterRequestIsAnswered() {
    desk.answer(desk.backend.probe(desk.now));
    desk.pass(10);
    desk.invite("ringing").onTrying(desk.now);
    desk.pass(30);
    assertThat(desk.status().backlog()).isEqualTo(1);
    desk.answer(desk.bye("later"));
    assertThat(desk.status().backlog()).isZero();
  }

  @Test
  void aTryingIsBelievedOfAServerThatIgnoresProbes() {
    desk.pass(10);
    desk.invite("ringing").onTrying(desk.now);
    assertThat(desk.status().backlog()).isZero();
  }

  @Test
  void anOvertakenCallIsAlwaysResentAndThenNoLongerWaitedFor() {
    Ticket lost = desk.invite("lost");
    desk.pass(5);
    desk.answer(desk.invite("later"));
    desk.pass(495);
    assertThat(desk.status().backlog()).isEqualTo(1);

    desk.backend.onResendProbability(0, desk.now);
    assertThat(lost.mayResend(desk.now)).isTrue();
    assertThat(desk.status().backlog()).isZero();
  }

  @Test
  void aCopyIsNotTakenForLostUntilItTooIsOvertaken() {
    Ticket lost = desk.bye("lost");
    desk.pass(5);
    desk.answer(desk.bye("later"));
    desk.backend.onResendProbability(0, desk.now);
    desk.pass(495);
    assertThat(lost.mayResend(desk.now)).isTrue();

    desk.pass(1000);
    assertThat(lost.mayResend(desk.now)).isFalse();
    assertThat(lost.awaitsTurn(desk.now)).isTrue();
    desk.answer(desk.bye("later than the copy"));
    assertThat(desk.asked).containsExactly("resend lost");
  }

  @Test
  void aWithheldCopyGoesAsSoonAsItsRequestIsOvertaken() {
    Ticket lost = desk.invite("lost");
    desk.backend.onResendProbability(0, desk.now);
    desk.pass(500);
    assertThat(lost.mayResend(desk.now)).isFalse();
    desk.answer(desk.invite("later"));
    assertThat(desk.asked).containsExactly("resend lost");
  }

  @Test
  void aByeThatIsWithAFarEndIsNoBacklogAndLeavesNoTrace() {
    Ticket slow = desk.bye("slow");
    for (int second = 0; second < 20; second++) {
      desk.pass(1000);
      desk.answer(desk.invite("call"));
      assertThat(desk.status().backlog()).isZero();
    }
    desk.answer(slow);
    Ticket lost = desk.invite("lost");
    desk.answer(desk.invite("later"));
    desk.backend.onResendProbability(0, desk.now);
    assertThat(lost.mayResend(desk.now)).as("found lost as soon as ever").isTrue();
  }

  @Test
  void aServersResendProbabilityIsObeyedForFiveSeconds() {
    Ticket waiting = desk.bye("waiting");
    desk.backend.onResendProbability(0, desk.now);
    desk.backend.onResendProbability(1.5, desk.now);
    desk.pass(4_900);
    assertThat(waiting.mayResend(desk.now)).isFalse();
    assertThat(desk.pool.resendProbability()).isZero();
    desk.pass(200);
    assertThat(waiting.mayResend(desk.now)).isTrue();
  }

  @Test
  void aClosedPortMovesNewWorkButNeverToAnotherThatIsDown() {
    Backend other = desk.pool.put("b", 1, 0, desk.now);
    Ticket first = desk.invite("first");
    Ticket second = desk.invite("second");
    first.onTransportError(desk.now);
    other.onUnreachable(desk.now);
    second.onTransportError(desk.now);
    assertThat(desk.asked).containsExactly("move first to b", "fail second");
  }

  @Test
  void aCallIsNotMovedToAServerThatIsAtItsCeiling() {
    Backend other = desk.pool.put("b", 1, 0, desk.now);
    other.limitCalls(1);
    other.beginCall(desk.now);
    desk.pass(10);
    desk.invite("call").onTransportError(desk.now);
    assertThat(desk.asked).containsExactly("fail call");
  }

  @Test
  void afterAnyReportsInAnyOrderEveryCountReturnsToZero() {
    var random = new SplittableRandom(3);
    desk.pool.put("b", 1, 1, desk.now);
    for (int step = 0; step < 50_000; step++) {
      Ticket some =
          sent.isEmpty()
              ? desk.invite("call")
              : sent.get(sent.size() - 1 - random.nextInt(Math.min(20, sent.size())));
      switch (sent.isEmpty() ? -1 : random.nextInt(12)) {
        case -1 -> sent.add(some);
        case 0, 1 -> sent.add(desk.invite("call"));
        case 2 -> sent.add(desk.bye("bye"));
        case 3 -> sent.add(desk.backend.probe(desk.now));
        case 4, 5 -> some.onTrying(desk.now);
        case 6, 7 ->
            some.onAnswer(List.of(180, 200, 401, 503).get(random.nextInt(4)), Hint.NONE, desk.now);
        case 8 -> some.mayResend(desk.now);
        case 9 -> some.onAbandon(desk.now);
        case 10 -> desk.pass(random.nextInt(60));
        default -> {
          if (random.nextInt(100) == 0) {
            some.onTransportError(desk.now);
          }
          desk.admit();
        }
      }
    }
    sent.forEach(ticket -> ticket.onAbandon(desk.now));
    assertThat(desk.status().backlog()).isZero();
    assertThat(desk.status().held()).isZero();
    assertThat(desk.status().mode()).isEqualTo(Mode.NORMAL);
  }

  @Test
  void refusingAllocatesNothing() {
    fillToLimit();
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = 0;
    for (int source = -1000; source < 100_000; source++) {
      before = source == 0 ? threads.getCurrentThreadAllocatedBytes() : before;
      desk.pool.admit(Work.REGISTER, false, source, 1, desk.now);
      desk.pool.retryAfterSeconds(desk.now);
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(10_000);
    assertThat(desk.pool.status().admitted(Work.REGISTER)).isZero();
  }

  @Test
  void anAdmittedCallAllocatesAFewHundredBytes() {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    var calm = new Desk(ControlSettings.builder());
    Request request = calm.request("any");
    long before = 0;
    for (int call = -1000; call < 20_000; call++) {
      before = call == 0 ? threads.getCurrentThreadAllocatedBytes() : before;
      var backend = (Backend) calm.admit();
      CallInProgress inProgress = backend.beginCall(calm.now);
      calm.answer(backend.begin(Work.CALL, request, calm.now));
      inProgress.onAnswered(Media.NONE);
      calm.answer(backend.follow(Work.OTHER, request, true, calm.now));
      inProgress.onEnded(calm.now);
      calm.pass(call % 100 == 0 ? 10 : 0);
    }
    assertThat((threads.getCurrentThreadAllocatedBytes() - before) / 20_000).isLessThan(500);
  }
}
