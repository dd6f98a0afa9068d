package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.Random;

/** Steers {@link ProxyHeaderTest}'s property by coverage. */
class ProxyHeaderFuzz {
  @FuzzTest(maxDuration = "2m")
  void anyHeaderHasOneOutcome(FuzzedDataProvider data) {
    var random = new Random(data.consumeByte());
    String header = data.consumeBoolean() ? ProxyHeaderTest.V1 : ProxyHeaderTest.V2;
    String start = header.substring(0, data.consumeInt(0, header.length()));
    ProxyHeaderTest.assertOneOutcome(
        start + new String(data.consumeRemainingAsBytes(), ISO_8859_1), random);
  }
}
