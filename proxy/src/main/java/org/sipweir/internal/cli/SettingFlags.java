package org.sipweir.internal.cli;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.sipweir.internal.operate.config.Setting;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Gives a command a flag for every setting. The values stay text, for the file's own parsers. */
final class SettingFlags {
  private SettingFlags() {}

  static void addTo(CommandSpec command, boolean hidden) {
    int order = 0;
    for (Setting<?> setting : Setting.all()) {
      command.addOption(
          OptionSpec.builder("--" + setting.name())
              .paramLabel(setting.label())
              .description(setting.description().replace("%", "%%"))
              .type(setting.repeats() ? String[].class : String.class)
              .order(++order)
              .hidden(hidden)
              .build());
    }
  }

  static Map<Setting<?>, List<String>> givenTo(CommandSpec command) {
    Map<Setting<?>, List<String>> given = new LinkedHashMap<>();
    for (Setting<?> setting : Setting.all()) {
      given.put(setting, List.copyOf(command.findOption(setting.name()).originalStringValues()));
    }
    return given;
  }
}
