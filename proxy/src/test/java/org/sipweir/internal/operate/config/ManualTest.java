package org.sipweir.internal.operate.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the example file and the manual to the table of settings. */
class ManualTest {
  private static final Path EXAMPLE = Path.of("../etc/sipweir.yaml");

  @Test
  void theExampleIsValidAsItStands() throws Exception {
    assertThat(Configuration.load(EXAMPLE, Map.of()).summary())
        .containsExactly("backend: udp:127.0.0.1:5080");
  }

  @Test
  void theExampleShowsEverySettingWithItsDefault(@TempDir Path folder) throws Exception {
    String uncommented = Files.readString(EXAMPLE).replaceAll("(?m)^#(?=[a-z]|  )", "");
    GivenValues values = YamlFile.read(Files.writeString(folder.resolve("all.yaml"), uncommented));

    for (Setting<?> setting : Setting.all()) {
      assertThat(values.has(setting)).as(setting.name()).isTrue();
      if (!setting.defaults().isEmpty()) {
        assertThat(values.list(setting)).as(setting.name()).isEqualTo(setting.defaults());
      }
    }
  }

  @Test
  void theManualHasTheTable() {
    String rows =
        Setting.all().stream()
            .map(
                setting ->
                    "| `%s` | `%s` | %s |\n"
                        .formatted(
                            setting.name(),
                            setting.label().replace("|", "\\|"),
                            setting.description()))
            .collect(Collectors.joining());

    assertThat(Path.of("../docs/configuration.md")).content().contains("---|\n" + rows + "\n");
  }
}
