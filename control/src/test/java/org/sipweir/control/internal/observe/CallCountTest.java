package org.sipweir.control.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.control.internal.util.Time;

class CallCountTest {
  /** Ten calls ring at a time, so the re-INVITEs of some come while others' retries are due. */
  @ParameterizedTest
  @CsvSource({"false, 0", "false, 3", "true, 0", "true, 3"})
  void callsRingForAsLongWhateverOtherInvitesTheyHave(boolean challenged, int reInvites) {
    var count = new CallCount();
    for (int call = 0; call < 110; call++) {
      if (call < 100) {
        count.onBegun();
      }
      if (call < 100 && challenged) {
        count.onChallenged();
      }
      if (call >= 10) {
        count.onRung(4 * Time.SECOND, !challenged);
        for (int each = 0; each < reInvites; each++) {
          count.onRung(0, false);
        }
      }
    }

    assertThat(count.read().rung().meanSeconds()).isEqualTo(4);
  }
}
