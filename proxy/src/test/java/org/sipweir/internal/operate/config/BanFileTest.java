package org.sipweir.internal.operate.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.source.Ban;

class BanFileTest {
  private static final Path V1 =
      Path.of("src/test/resources/org/sipweir/internal/operate/config/bans-v1");

  @TempDir Path folder;

  @Test
  void versionOneIsReadAndWrittenAsItWas() throws Exception {
    List<Ban> bans = BanFile.read(V1);
    assertThat(bans)
        .containsExactly(
            new Ban(AddressRange.parse("192.0.2.7"), 1_800_000_000_000L, true),
            new Ban(AddressRange.parse("2001:db8::/32"), Ban.FOR_GOOD, false));
    BanFile.write(folder.resolve("bans"), bans);
    assertThat(folder.resolve("bans")).hasSameTextualContentAs(V1);
    assertThat(folder.toFile().list()).containsExactly("bans");
  }

  @ParameterizedTest
  @CsvSource({
    "bans 1, bans 2, a newer sipweir",
    "sipweir-, '', line 1",
    "never, soon, line 3",
    "7/32, 7/33, line 2",
    "automatic, '', line 2"
  })
  void aFileThatCannotBeReadWholeIsAnError(String good, String bad, String message)
      throws Exception {
    Path file = Files.writeString(folder.resolve("bans"), Files.readString(V1).replace(good, bad));
    assertThatThrownBy(() -> BanFile.read(file)).hasMessageContaining(message);
  }
}
