package org.sipweir.internal.operate.config;

import java.util.List;
import java.util.stream.Collectors;

/** One thing that an operator can set: {@code --name} as a flag, {@code name:} in the file. */
public final class Setting<T> {
  private final String name;
  private final ValueSyntax<T> form;
  private final boolean repeats;
  private final List<T> defaults;
  private final String description;

  Setting(String name, ValueSyntax<T> form, boolean repeats, List<T> defaults, String description) {
    this.name = name;
    this.form = form;
    this.repeats = repeats;
    this.defaults = defaults;
    this.description = description;
  }

  /** Every setting, in the order in which help and the manual give them. */
  public static List<Setting<?>> all() {
    return SettingTable.all();
  }

  public String name() {
    return name;
  }

  /** What stands for the value in help, such as {@code FILE} or {@code on|off}. */
  public String label() {
    return form.label();
  }

  /** Whether the flag may be repeated, and the key may have a list. */
  public boolean repeats() {
    return repeats;
  }

  /** What it does, and its default if it has one. */
  public String description() {
    return description
        + (repeats ? " Repeats." : "")
        + (defaults.isEmpty() ? "" : " Default: " + write(defaults) + ".");
  }

  ValueSyntax<T> form() {
    return form;
  }

  List<T> defaults() {
    return defaults;
  }

  String write(List<T> values) {
    return values.stream().map(form.write()).collect(Collectors.joining(" "));
  }
}
