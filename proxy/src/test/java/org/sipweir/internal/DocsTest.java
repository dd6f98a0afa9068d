package org.sipweir.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

/** Holds the manual to the product: what a page links to, or tells its reader to type, exists. */
class DocsTest {
  private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
  private static final String FLAG = "(?<![\\w-])(--[a-z][a-z0-9-]*)";
  private static final String FENCE = "(?ms)^ *```.*?^ *```";

  private static CommandLine sipweir;
  private static Set<String> scenarios;
  private static Set<String> benchFlags;
  private static Set<String> checkFlags;

  @BeforeAll
  static void askTheCommands() throws Exception {
    String main = matches("<mainClass>(.*)</", read("proxy/pom.xml")).get(0);
    sipweir = (CommandLine) Class.forName(main).getMethod("commandLine").invoke(null);
    String bench = ROOT.resolve("bench/run").toString();
    scenarios = Set.copyOf(matches("(?m)^ *([\\w-]+)/? {2}", output(new ProcessBuilder(bench))));
    benchFlags = Set.copyOf(matches(FLAG, output(new ProcessBuilder(bench, "--help"))));
    checkFlags = Set.copyOf(matches("usage: bin/check \\[" + FLAG, read("bin/check")));
  }

  static List<String> pages() throws IOException {
    try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
      return Stream.concat(
              Stream.of("README.md", "CONTRIBUTING.md", "bench/README.md"),
              docs.map(page -> "docs/" + page.getFileName()).filter(page -> page.endsWith(".md")))
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void linksLeadToFilesAndHeadings(String page) {
    assertThat(brokenLinks(page, read(page))).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("pages")
  void commandsFlagsAndScenariosExist(String page) {
    assertThat(unknownWords(read(page))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "[a](gone.md), gone.md",
    "[a](control.md#gone), control.md#gone",
    "[a](#gone), #gone",
    "`sipweir fly`, fly",
    "`sipweir model gone`, gone",
    "`sipweir plan --backend x`, --backend",
    "'    bin/sipweir run --gone', --gone",
    "Set `--gone` to 1, --gone",
    "`bench/run x2 gone --repeat 3`, gone",
    "`bench/run x2 --gone`, --gone",
    "`bin/check --gone`, --gone",
    "`bench/gone.py`, bench/gone.py"
  })
  void aMistakeWouldBeFound(String text, String mistake) {
    List<String> found = new ArrayList<>(brokenLinks("docs/sip.md", text));
    found.addAll(unknownWords(text));

    assertThat(found).containsExactly(mistake);
  }

  @Test
  void theReadmeLeadsToEveryPage() throws IOException {
    List<String> linked = new ArrayList<>(List.of("README.md"));
    linked.addAll(matches("]\\(([^)#]+)", read("README.md")));

    assertThat(linked).containsAll(pages());
  }

  @Test
  void theWayToAProtectedServerIsShort() {
    String way = read("README.md") + read("docs/getting-started.md") + read("docs/servers.md");

    assertThat(matches("(\\S*\\w\\S*)", way).size()).as("words").isLessThan(1500);
  }

  @Test
  void theClassesThatContributorsAreSentToExist() throws IOException {
    Set<String> files = new HashSet<>();
    for (String module : List.of("model", "control", "proxy")) {
      try (Stream<Path> sources = Files.walk(ROOT.resolve(module + "/src"))) {
        sources.forEach(file -> files.add(file.getFileName().toString().replace(".java", "")));
      }
    }

    assertThat(matches("(?:`|test=)([A-Z][a-z]\\w+)", read("CONTRIBUTING.md")))
        .isNotEmpty()
        .allMatch(files::contains, "is a class");
  }

  /** The stand-in for Maven prints the colour resets that the real one does, even when quiet. */
  @Test
  void theReadmesFirstCommandShowsNothingOfABuildThatSucceeds(@TempDir Path checkout)
      throws Exception {
    Path bin = Files.createDirectory(checkout.resolve("bin"));
    program(bin.resolve("sipweir"), read("bin/sipweir"));
    program(bin.resolve("java"), "#!/bin/sh\necho started\n");
    program(bin.resolve("mvn"), "#!/bin/sh\nprintf '\\033[0m'\nprintf '\\033[0m' >&2\n");
    var launcher = new ProcessBuilder(bin.resolve("sipweir").toString(), "demo");
    launcher.environment().put("JAVA_HOME", checkout.toString());
    launcher.environment().put("PATH", bin + ":" + System.getenv("PATH"));

    assertThat(output(launcher))
        .isEqualTo("sipweir: building, which takes a minute the first time\nstarted\n");
  }

  private static List<String> brokenLinks(String page, String text) {
    return matches("]\\((?!https?:)([^)\\s]+)\\)", text.replaceAll(FENCE, "")).stream()
        .filter(link -> !leadsSomewhere(ROOT.resolve(page), link.split("#", 2)))
        .toList();
  }

  private static boolean leadsSomewhere(Path page, String[] link) {
    Path target = link[0].isEmpty() ? page : page.resolveSibling(link[0]);
    return Files.exists(target) && (link.length == 1 || anchors(target).contains(link[1]));
  }

  /** As GitHub makes them from headings. */
  private static List<String> anchors(Path page) {
    return matches("(?m)^#+ (.*)", read(page.toString()).replaceAll(FENCE, "")).stream()
        .map(title -> title.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-'))
        .toList();
  }

  /** Looks at each code span and indented line. Those of other programs pass unchecked. */
  private static List<String> unknownWords(String text) {
    String joined = text.replaceAll(FENCE, "").replaceAll("\\\\\n", " ");
    List<String> snippets = new ArrayList<>(matches("`([^`]+)`", joined));
    snippets.addAll(matches("(?m)^ {4,}(\\S.*)", joined));

    List<String> unknown = new ArrayList<>();
    for (String snippet : snippets) {
      String bare = snippet.replaceAll(" #.*|\"[^\"]*\"|'[^']*'|^([A-Z_]+=\\S+ )+", "").strip();
      List<String> words = List.of(bare.split("\\s+"));
      List<String> rest = words.subList(1, words.size());
      String first = words.get(0);
      Set<String> known = new HashSet<>();
      if (first.equals("sipweir") || first.equals("bin/sipweir")) {
        known.addAll(subcommand(rest, unknown).getCommandSpec().optionsMap().keySet());
      } else if (first.equals("bench/run")) {
        names(rest).filter(name -> !scenarios.contains(name)).forEach(unknown::add);
        known.addAll(benchFlags);
      } else if (first.equals("bin/check")) {
        known.addAll(checkFlags);
      } else if (first.matches("--\\w.*")) {
        flagsUnder(sipweir).forEach(known::add);
        known.addAll(benchFlags);
        known.addAll(checkFlags);
      } else {
        if (first.matches("(bench|bin|docs|etc)/[\\w./-]*") && !Files.exists(ROOT.resolve(first))) {
          unknown.add(first);
        }
        continue;
      }
      matches(FLAG, bare).stream().filter(flag -> !known.contains(flag)).forEach(unknown::add);
    }
    return unknown;
  }

  /** Follows the words down the command tree, and adds the one at which that fails to unknown. */
  private static CommandLine subcommand(List<String> words, List<String> unknown) {
    CommandLine command = sipweir;
    for (String name : names(words).toList()) {
      if (command.getSubcommands().containsKey(name)) {
        command = command.getSubcommands().get(name);
      } else if (!command.getSubcommands().isEmpty()) {
        unknown.add(name);
        return sipweir;
      }
    }
    return command;
  }

  /** The words before the first flag or placeholder. */
  private static Stream<String> names(List<String> words) {
    return words.stream().takeWhile(word -> word.matches("[a-z][\\w-]*"));
  }

  private static Stream<String> flagsUnder(CommandLine command) {
    return Stream.concat(
        command.getCommandSpec().optionsMap().keySet().stream(),
        command.getSubcommands().values().stream().flatMap(DocsTest::flagsUnder));
  }

  private static List<String> matches(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }

  private static String read(String file) {
    try {
      return Files.readString(ROOT.resolve(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String output(ProcessBuilder command) throws Exception {
    Process process = command.redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  private static void program(Path file, String text) throws IOException {
    assertThat(Files.writeString(file, text).toFile().setExecutable(true)).isTrue();
  }
}
