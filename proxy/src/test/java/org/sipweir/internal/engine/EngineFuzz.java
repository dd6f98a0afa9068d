package org.sipweir.internal.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.code_intelligence.jazzer.junit.FuzzTest;

/** Steers {@link MutationTest} by coverage, through scanner, grammar, splicer and routing. */
class EngineFuzz {
  @FuzzTest(maxDuration = "7m")
  void changedMessageBreaksNothing(FuzzedDataProvider data) {
    MutationTest.check(
        new Stage(),
        data.consumeInt(0, MutationTest.STEPS - 1),
        text -> {
          String changed = text;
          while (data.remainingBytes() > 0) {
            int position = data.consumeInt(0, 1000);
            int cut = data.consumeInt(0, 60);
            changed =
                MutationTest.splice(
                    changed,
                    position,
                    cut,
                    new String(data.consumeBytes(data.consumeInt(0, 60)), ISO_8859_1));
          }
          return changed;
        });
  }
}
