package org.sipweir.internal.speed;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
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

  /** The socket has to make an address and a flow for a new sender, and that is all. */
  @Test
  void aRefusalAllocatesNothingForANewIpv6Source() {
    calls.addRulesForSources();
    var next = new AtomicInteger();
    Supplier<Flow> source = () -> calls.ipv6Source(next.getAndIncrement());
    // So many that the first half fills the table of sources.
    assertThat(Allocation.bytesForEach(5 * CALLS, source, calls::refuse)).isLessThan(1);
    assertThat(Allocation.bytesForEach(CALLS, source, calls::refuseWithFeedback)).isLessThan(1);
  }

  @Test
  void aRefusalWithFeedbackAllocatesNothing() {

    assertThat(new String(calls.refuseWithFeedback(), StandardCharsets.ISO_8859_1))
        .startsWith("SIP/2.0 503")
        .contains(";rtx-p=", ";oc-algo=\"rate\";oc-validity=");
    assertThat(Allocation.bytesForEach(CALLS, calls::refuseWithFeedback)).isLessThan(1);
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

  /** What does stay is its share of arrays that later calls use again. */
  @Test
  void aRingingCallKeepsFewBytes() {
    var next = new AtomicInteger();
    double kept =
        Allocation.bytesKeptForEach(
            CALLS, () -> calls.await(calls.source(next.getAndIncrement() % CALLS), 180));
    assertThat(kept).isLessThan(160);
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 180})
  void aCallThatAwaitsItsAnswerKeepsNoObjects(int lastHeard) {
    var next = new AtomicInteger();
    assertKeepsNoObjects(
        () -> calls.await(calls.source(next.getAndIncrement() % CALLS), lastHeard));
  }

  @Test
  void aServersCallThatRingsKeepsNoObjects() {
    assertKeepsNoObjects(calls::ringOutward);
  }

  /** A chunk of rows is an object too, but serves hundreds of calls. */
  private void assertKeepsNoObjects(Runnable call) {
    double kept = Allocation.objectsKeptForEach(CALLS, call);
    assertThat(calls.callsInProgress()).isEqualTo(2 * CALLS);
    assertThat(kept).isLessThan(0.2);
  }
}
