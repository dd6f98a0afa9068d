package org.sipweir.internal.operate.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Settings;

/**
 * Everything that a sipweir process is told.
 *
 * @param admin null if there is to be no admin port
 * @param keyFile null for the default place
 * @param banFile null for the default place
 * @param summary a line for each setting that was given, in its standard spelling
 */
public record Configuration(
    Settings proxy,
    @Nullable AdminSettings admin,
    @Nullable Path keyFile,
    @Nullable Path banFile,
    TrailSettings trail,
    Duration warmUp,
    Duration drainTimeout,
    List<String> summary) {

  /** Reads the file, if there is one, and lets the flags override it. */
  public static Configuration load(@Nullable Path file, Map<Setting<?>, List<String>> flags)
      throws ConfigurationException {
    GivenValues given = new GivenValues();
    for (Map.Entry<Setting<?>, List<String>> flag : flags.entrySet()) {
      for (String text : flag.getValue()) {
        given.add(flag.getKey(), text, "--" + flag.getKey().name());
      }
    }
    GivenValues values = file == null ? new GivenValues() : YamlFile.read(file);
    values.overrideWith(given);
    if (!values.has(SettingTable.BACKEND)) {
      throw new ConfigurationException(
          file == null
              ? "name a server to protect, such as --backend udp:192.0.2.1:5060"
              : file + " names no server to protect; add 'backend: udp:HOST:PORT'");
    }
    return new ConfigurationBuilder(values).configuration();
  }
}
