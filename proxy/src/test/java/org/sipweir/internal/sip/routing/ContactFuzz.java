package org.sipweir.internal.sip.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.code_intelligence.jazzer.junit.FuzzTest;

/** Steers {@link ContactMasksTest}'s properties by coverage. */
class ContactFuzz {
  @FuzzTest(maxDuration = "2m")
  void masksComeOffAgainAndCannotBeMadeUp(FuzzedDataProvider data) {
    ContactMasksTest.assertHarmless(
        new String(data.consumeBytes(data.consumeInt(0, 40)), ISO_8859_1), "0123456789abcdef");
    ContactMasksTest.assertComesBack(
        "sip:" + new String(data.consumeRemainingAsBytes(), ISO_8859_1));
  }
}
