package org.sipweir.internal.operate.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class TrunkAdviceTest {
  private static final InetAddress TRUNK = new InetSocketAddress("203.0.113.1", 0).getAddress();

  private final List<String> log = new ArrayList<>();
  private final Recorder recorder = new Recorder(InstantSource.system(), log::add);

  private void calls(String outcomes) {
    outcomes.chars().forEach(c -> recorder.trunkCall(TRUNK, "pbx", "X-Real-IP", c == 'x'));
  }

  @Test
  void theCureIsLoggedOnceAndShownUntilItHasWorked() {
    calls("xx");
    assertThat(recorder.advice()).isEmpty();
    calls("x".repeat(50));
    assertThat(recorder.advice())
        .isEqualTo(log)
        .singleElement()
        .asString()
        .contains("match_header = X-Real-IP: 203.0.113.1", "apply-proxy-acl", "Do not trust");
    calls("..");
    assertThat(recorder.advice()).isEmpty();
    calls("xxx");
    assertThat(recorder.advice()).hasSize(1);
    assertThat(log).hasSize(1);
  }

  @Test
  void aMinorityOfFailuresIsNotWorthAWord() {
    calls("..x".repeat(30));
    assertThat(log).isEmpty();
  }
}
