package org.sipweir.internal.net.udp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class BatchSchedulingTest {
  @Test
  void switchesThisThreadAndBackButLeavesAnotherChoiceAlone() throws IOException {
    assumeTrue(LinuxPort.isAvailable() && policy() == 0);
    var ours = new BatchScheduling();
    var later = new BatchScheduling();
    ours.set(true);
    later.set(true);
    later.set(false);
    assertThat(policy()).isEqualTo(3);
    ours.set(false);
    assertThat(policy()).isZero();
  }

  /** Field 41 in proc_pid_stat(5). */
  private static int policy() throws IOException {
    String stat = Files.readString(Path.of("/proc/thread-self/stat"));
    return Integer.parseInt(stat.substring(stat.lastIndexOf(')') + 2).split(" ")[41 - 3]);
  }
}
