package org.sipweir.internal.speed;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.api.Test;

/** Counts bytes, not time. The code is barely compiled here, so a running proxy allocates less. */
class AllocationTest {
  private static final int CALLS = 5000;

  private final CallBenchmark calls = new CallBenchmark();

  @Test
  void aRefusalAllocatesNothing() {
    // The least object has 16 bytes. The JVM itself makes a few while it compiles.
    assertThat(bytesForEach(calls::refuse)).isLessThan(1);
  }

  @Test
  void aForwardedCallAllocatesUnderThreeKilobytes() {
    assertThat(bytesForEach(calls::forward)).isBetween(16.0, 3000.0);
  }

  private static double bytesForEach(Runnable call) {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = 0;
    for (int i = -CALLS; i < CALLS; i++) {
      before = i == 0 ? threads.getCurrentThreadAllocatedBytes() : before;
      call.run();
    }
    return (threads.getCurrentThreadAllocatedBytes() - before) / (double) CALLS;
  }
}
