package org.sipweir.internal.operate.config;

import java.io.StringReader;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.reader.ReaderException;

/**
 * Reads the configuration file. It works on YAML's node tree, which keeps each value's line and its
 * text as written: {@code off} does not become false, nor {@code 000} the number 0.
 */
final class YamlFile {
  private static final String VERSION = "version";

  private final Path file;
  private final GivenValues values = new GivenValues();
  private final Map<String, Setting<?>> settings = new LinkedHashMap<>();

  private YamlFile(Path file) {
    this.file = file;
    SettingTable.all().forEach(setting -> settings.put(setting.name(), setting));
  }

  static GivenValues read(Path file) throws ConfigurationException {
    YamlFile reader = new YamlFile(file);
    Node root = reader.compose(TextFiles.read(file));
    if (root != null && !isEmpty(root)) {
      reader.readRoot(root);
    }
    return reader.values;
  }

  private @Nullable Node compose(String text) throws ConfigurationException {
    LoaderOptions options = new LoaderOptions();
    options.setCodePointLimit(Integer.MAX_VALUE);
    try {
      return new Yaml(options).compose(new StringReader(text));
    } catch (MarkedYAMLException e) {
      throw syntaxError(e, text);
    } catch (ReaderException e) {
      String before = text.substring(0, Math.max(0, text.indexOf(e.getCodePoint())));
      throw error(
          before.split("\n", -1).length,
          "the character U+%04X does not belong in a text file".formatted(e.getCodePoint()));
    } catch (YAMLException e) {
      throw new ConfigurationException(file + ": " + e.getMessage());
    }
  }

  private ConfigurationException syntaxError(MarkedYAMLException e, String text) {
    // What was left open is noticed only further down, but the mistake is where it began.
    boolean leftOpen = String.valueOf(e.getContext()).matches("while scanning a .*|.* flow .*");
    Mark mark = leftOpen && e.getContextMark() != null ? e.getContextMark() : e.getProblemMark();
    String line = text.lines().skip(mark.getLine()).findFirst().orElse("");
    String cause;
    if (String.valueOf(e.getProblem()).contains("(TAB)")) {
      cause = "YAML does not allow a tab here; use spaces";
    } else if (line.matches("[^#\"']*\\[[0-9a-fA-F.]*:[0-9a-fA-F:.]*].*")) {
      cause = "put the IPv6 address in quotes, as in \"[::1]:5060\"";
    } else if (String.valueOf(e.getContext()).contains("single document")) {
      cause = "a second document starts here, and only one is allowed";
    } else {
      cause = "not valid YAML (" + e.getProblem() + "); check colons, quotes and indentation";
    }
    return error(mark.getLine() + 1, cause);
  }

  private void readRoot(Node root) throws ConfigurationException {
    if (!(root instanceof MappingNode mapping)) {
      throw error(lineOf(root), "expected lines such as 'backend: udp:192.0.2.1:5060'");
    }
    Map<String, NodeTuple> entries = entries(mapping);
    NodeTuple version = entries.remove(VERSION);
    if (version != null && !scalar(version.getValueNode(), VERSION).matches("1(\\.0)?")) {
      throw error(lineOf(version.getKeyNode()), "this sipweir reads only version 1 of the file");
    }
    for (Map.Entry<String, NodeTuple> entry : entries.entrySet()) {
      String key = entry.getKey();
      Setting<?> setting = settings.get(key);
      if (setting == null) {
        String hint = Spelling.hint(key, settings.keySet()) + Spelling.hint(key, List.of(VERSION));
        throw error(lineOf(entry.getValue().getKeyNode()), "unknown key '" + key + "'" + hint);
      }
      readSetting(setting, entry.getValue().getValueNode());
    }
  }

  private void readSetting(Setting<?> setting, Node node) throws ConfigurationException {
    if (!setting.repeats()) {
      add(setting, scalar(node, setting.name()), node);
    } else if (!isEmpty(node)) {
      for (Node item : node instanceof SequenceNode list ? list.getValue() : List.of(node)) {
        add(
            setting,
            item instanceof MappingNode parts ? flatten(parts) : scalar(item, setting.name()),
            item);
      }
    }
  }

  private void add(Setting<?> setting, String text, Node node) throws ConfigurationException {
    String origin = where(lineOf(node)) + setting.name();
    boolean isPath =
        setting.form().equals(ValueSyntax.FILE) && !text.isEmpty() && !text.equals("-");
    try {
      values.add(setting, isPath ? file.resolveSibling(text).toString() : text, origin);
    } catch (InvalidPathException e) {
      throw new ConfigurationException(origin + ": '" + text + "' is not a file name");
    }
  }

  /** Writes a map of an address and its attributes as the flag would have it. */
  private String flatten(MappingNode mapping) throws ConfigurationException {
    Map<String, String> parts = new LinkedHashMap<>();
    for (Map.Entry<String, NodeTuple> entry : entries(mapping).entrySet()) {
      parts.put(entry.getKey(), scalar(entry.getValue().getValueNode(), entry.getKey()));
    }
    String address = parts.remove("address");
    if (address == null) {
      throw error(
          lineOf(mapping), "expected the key 'address' here, or a value with no space after ':'");
    }
    return address
        + parts.entrySet().stream().map(part -> "," + part).collect(Collectors.joining());
  }

  private Map<String, NodeTuple> entries(MappingNode mapping) throws ConfigurationException {
    Map<String, NodeTuple> entries = new LinkedHashMap<>();
    for (NodeTuple entry : mapping.getValue()) {
      String key = ValueSyntax.lower(scalar(entry.getKeyNode(), "a key"));
      NodeTuple first = entries.put(key, entry);
      if (first != null) {
        throw error(
            lineOf(entry.getKeyNode()),
            "'" + key + "' is already set on line " + lineOf(first.getKeyNode()));
      }
    }
    return entries;
  }

  private String scalar(Node node, String what) throws ConfigurationException {
    if (!(node instanceof ScalarNode scalar)) {
      throw error(lineOf(node), what + ": expected a single value, not a list or further keys");
    }
    if (scalar.getValue().indexOf(0xfffd) >= 0) {
      throw error(lineOf(node), what + ": the text is not UTF-8; save the file as UTF-8");
    }
    return isEmpty(node) ? "" : scalar.getValue().strip();
  }

  private static boolean isEmpty(Node node) {
    return node.getTag().equals(Tag.NULL);
  }

  private static int lineOf(Node node) {
    return node.getStartMark().getLine() + 1;
  }

  private ConfigurationException error(int line, String cause) {
    return new ConfigurationException(where(line) + cause);
  }

  private String where(int line) {
    return file + " line " + line + ": ";
  }
}
