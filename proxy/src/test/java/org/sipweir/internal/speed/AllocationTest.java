package org.sipweir.internal.speed;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.sip.transport.Flow;

/** Counts bytes, not time. The code is barely compiled here, so a running proxy allocates less. */
class AllocationTest {
  private static final int CALLS = 5000;

  private final CallBenchmark calls = new CallBenchmark();

  @Test
  void aRefusalAllocatesNothing() {
    // The JVM itself makes a few objects while it compiles.
    assertThat(Allocation.bytesForEach(CALLS, calls::refuse)).isLessThan(1);
  }

  @Test
  void aRefusalAllocatesNothingForASourceThatIsNoLongerRemembered() {
    calls.addRulesForSources();
    Iterator<Flow> sources =
        Stream.iterate(0, n -> n + 1)
            .limit(2 * CALLS)
            .map(n -> calls.source(n % CALLS))
            .toList()
            .iterator();
    assertThat(Allocation.bytesForEach(CALLS, () -> calls.refuse(sources.next()))).isLessThan(1);
  }

  @Test
  void aRefusalWithFeedbackAllocatesOnlyTheValueThatTheControlReturns() {
    assertThat(new String(calls.refuseWithFeedback(), StandardCharsets.ISO_8859_1))
        .startsWith("SIP/2.0 503")
        .contains(";rtx-p=", ";oc-algo=\"rate\";oc-validity=");
    assertThat(Allocation.bytesForEach(CALLS, calls::refuseWithFeedback)).isLessThan(25);
  }

  @Test
  void aForwardedCallAllocatesUnderThreeKilobytes() {
    assertThat(Allocation.bytesForEach(CALLS, calls::forward)).isBetween(16.0, 3000.0);
  }

  /** What does stay is its share of arrays that later calls use again. */
  @Test
  void aCallInProgressKeepsNoObjects() {
    var next = new AtomicInteger();
    double kept =
        Allocation.bytesKeptForEach(
            CALLS, () -> calls.connect(calls.source(next.getAndIncrement() % CALLS)));
    assertThat(calls.callsInProgress()).isEqualTo(2 * CALLS);
    assertThat(kept).isLessThan(64);
  }

  /** The control's ticket stays, and a share of arrays that later calls use again. */
  @Test
  void aRingingCallKeepsLittleMoreThanItsTicket() {
    var next = new AtomicInteger();
    double kept =
        Allocation.bytesKeptForEach(
            CALLS, () -> calls.ring(calls.source(next.getAndIncrement() % CALLS)));
    assertThat(calls.callsInProgress()).isEqualTo(2 * CALLS);
    assertThat(kept).isLessThan(320);
  }
}
