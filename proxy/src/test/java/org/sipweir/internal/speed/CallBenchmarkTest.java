package org.sipweir.internal.speed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sipweir.control.Backend;

class CallBenchmarkTest {
  @Test
  void eachBenchmarkTakesThePathThatItIsNamedFor() {
    var benchmark = new CallBenchmark();
    for (int i = 0; i < 1000; i++) {
      assertThat(benchmark.scan().defect()).isNull();
      assertThat(benchmark.admit()).isInstanceOf(Backend.class);
      assertThat(new String(benchmark.refuse(), ISO_8859_1)).startsWith("SIP/2.0 503");
      assertThat(new String(benchmark.forward(), ISO_8859_1))
          .startsWith("SIP/2.0 200")
          .contains("CSeq: 2 BYE");
    }
  }
}
