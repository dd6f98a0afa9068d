package org.sipweir.internal.operate.config;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the flags or the file gave for each setting, and where, so that an error can say so. */
final class GivenValues {
  /** A value that is known to be in its setting's form. */
  private record Given(String text, String origin) {}

  private final Map<Setting<?>, List<Given>> given = new HashMap<>();

  /**
   * Checks a value and adds it.
   *
   * @param origin how a message starts, such as {@code --low} or {@code sipweir.yaml line 3: low}
   */
  void add(Setting<?> setting, String text, String origin) throws ConfigurationException {
    String value = text.strip();
    if (value.isEmpty()) {
      throw new ConfigurationException(origin + ": a value is missing");
    }
    try {
      Objects.requireNonNull(setting.form().read().apply(value));
    } catch (IllegalArgumentException e) {
      throw new ConfigurationException(origin + ": " + e.getMessage());
    }
    given.computeIfAbsent(setting, absent -> new ArrayList<>()).add(new Given(value, origin));
  }

  /** Lets {@code stronger} replace whatever it gives, a list as a whole. */
  void overrideWith(GivenValues stronger) {
    given.putAll(stronger.given);
  }

  boolean has(Setting<?> setting) {
    return given.containsKey(setting);
  }

  <T> List<T> list(Setting<T> setting) {
    List<Given> values = given.get(setting);
    return values == null
        ? setting.defaults()
        : values.stream().map(Given::text).map(setting.form().read()).toList();
  }

  /** The value of a setting that was given or has a default. */
  <T> T get(Setting<T> setting) {
    return list(setting).get(0);
  }

  <T> @Nullable T orNull(Setting<T> setting) {
    return has(setting) ? get(setting) : null;
  }

  /** An error that points to where the setting was given. */
  ConfigurationException blame(Setting<?> setting, String cause) {
    return blame(setting, 0, cause);
  }

  ConfigurationException blame(Setting<?> setting, int index, String cause) {
    List<Given> values = given.get(setting);
    return new ConfigurationException(
        (values == null ? setting.name() : values.get(index).origin()) + ": " + cause);
  }

  /** One line for each setting that was given, in its standard spelling. */
  List<String> describe() {
    return SettingTable.all().stream().filter(this::has).map(this::describe).toList();
  }

  private <T> String describe(Setting<T> setting) {
    return setting.name() + ": " + setting.write(list(setting));
  }
}
