package org.sipweir.internal.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.cli.Main;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Loopback;

/** The packages, unpacked far from the checkout, under a name with a space. */
class PackagesIT {
  private static Path root;

  @BeforeAll
  static void unpack(@TempDir Path folder) throws Exception {
    root = Files.createDirectory(folder.resolve("some place"));
    shell("dpkg-deb -x \"$1\" .", built("target", "sipweir_*_all.deb"));
  }

  @Test
  void theLauncherWorksThroughALinkAndTheUsersFlagsWin() throws Exception {
    String output =
        shell(
            "mkdir links && ln -s ../usr/bin/sipweir links/one && ln -s one links/two && "
                + "SIPWEIR_JAVA_OPTIONS='-Xmx256m -Xmn24m -XX:+PrintCommandLineFlags' "
                + "links/two --version");

    assertThat(output)
        .contains("MaxHeapSize=" + (256 << 20), "MaxNewSize=" + (24 << 20))
        .containsPattern("(?m)^sipweir \\d+\\.\\d+");
    assertThat(root.resolve("usr/share/sipweir/jvm.options"))
        .hasSameTextualContentAs(Path.of("../packaging/jvm.options"));
  }

  @Test
  void theClassArchiveIsUsedAndAStaleOrBrokenOneIsPassedOverInSilence(@TempDir Path plain)
      throws Exception {
    // Java 17 archives no class from a path with a space in it.
    shell("cp -a usr " + plain);
    String share = "cd " + plain + "/usr/share/sipweir && ";
    String version = "../../bin/sipweir --version";

    assertThat(shell(share + "./archive-classes")).isEmpty();
    assertThat(shell(share + "SIPWEIR_JAVA_OPTIONS=-Xlog:class+load " + version + "|grep cli.Main"))
        .contains("shared objects file (top)");
    for (String harm :
        List.of("touch -t 200101010000 *.jar", "rm -f *.jsa; cp *.jar sipweir.jsa")) {
      assertThat(shell(share + harm + "; " + version)).matches("sipweir \\S+\\s*");
    }
  }

  @Test
  void theTarballChecksItsOwnConfiguration() throws Exception {
    shell(
        "tar -xzf \"$1\" && sipweir-*/bin/sipweir check sipweir-*/etc/sipweir.yaml",
        built("target", "sipweir-*.tar.gz"));
  }

  @Test
  void theUnitsCommandsStartReloadAndStopTheProxy() throws Exception {
    int port = Loopback.freePort();
    Files.createDirectories(root.resolve("var/lib/sipweir"));
    Path config = root.resolve("etc/sipweir/sipweir.yaml");
    String packaged = Files.readString(config);
    Files.writeString(
        config,
        packaged.replaceAll("(?m)^  - udp:.*", "  - udp:127.0.0.1:" + Loopback.freePort())
            + "listen: udp:127.0.0.1:%d\nadmin: 127.0.0.1:0\n".formatted(port));

    var start = bash("echo pid $$; exec " + unit("ExecStart"));
    try (Child service = Loopback.awaitSip(new Child(start), port)) {
      String mainPid = "MAINPID=" + service.await("pid (\\d+)").group(1) + "; ";
      service.await("(?i)listening");
      shell(mainPid + unit("ExecReload"));
      service.await("(?i)reloaded");

      Files.writeString(config, "nonsense: 1\n", StandardOpenOption.APPEND);
      shell(mainPid + "! { " + unit("ExecReload") + "; }");

      shell(mainPid + "kill $MAINPID");
      assertThat(service.exitStatus()).isZero();
    }
    assertThat(root.resolve("var/lib/sipweir/key")).isNotEmptyFile();
  }

  @Test
  void anUpgradeKeepsTheConfiguration() throws Exception {
    assertThat(shell("dpkg-deb -I \"$1\" conffiles", built("target", "sipweir_*_all.deb")))
        .contains("/etc/sipweir/sipweir.yaml", "/etc/default/sipweir");
  }

  @Test
  void theManPageHasEveryCommandAndNoFault() throws Exception {
    String render = "zcat usr/share/man/man1/sipweir.1.gz | groff -man -Tascii ";

    assertThat(shell(render + "-ww -z")).isEmpty();
    String page = shell(render + "-P-cbou");
    assertThat(Main.commandLine().getSubcommands().keySet())
        .allSatisfy(command -> assertThat(page).contains("sipweir " + command));
    assertThat(page).contains("--backend").doesNotContain("${", "@VERSION@");
  }

  @Test
  void bashCompletesFlags() throws Exception {
    String completed =
        shell(
            ". usr/share/bash-completion/completions/sipweir; "
                + "COMP_LINE='sipweir load --sp'; COMP_WORDS=($COMP_LINE); COMP_CWORD=2; "
                + "_complete_sipweir 2>&-; echo \"${COMPREPLY[@]}\"");

    assertThat(completed).isEqualToIgnoringWhitespace("--spike");
  }

  @ParameterizedTest
  @CsvSource({
    "model, sources, org/sipweir/model/LumpedBilevel.java",
    "model, javadoc, org/sipweir/model/LumpedBilevel.html",
    "control, sources, org/sipweir/control/Pool.java",
    "control, javadoc, org/sipweir/control/Pool.html"
  })
  void theLibrariesComeWithSourcesAndJavadoc(String module, String kind, String entry)
      throws IOException {
    try (var jar = new ZipFile(built("../" + module + "/target", "*-" + kind + ".jar"))) {
      assertThat(jar.stream()).anyMatch(each -> each.getName().endsWith(entry));
    }
  }

  /** The unit's commands for one key, with their paths moved into the unpacked package. */
  private static String unit(String key) throws IOException {
    List<String> commands =
        Files.readAllLines(root.resolve("lib/systemd/system/sipweir.service")).stream()
            .filter(line -> line.startsWith(key + "="))
            .map(
                line ->
                    line.substring(key.length() + 1).replaceAll("(^| )/(usr|etc|var)/", "$1$2/"))
            .toList();
    return String.join(" && ", commands);
  }

  private static String built(String folder, String glob) throws IOException {
    try (var matches = Files.newDirectoryStream(Path.of(folder), glob)) {
      return matches.iterator().next().toAbsolutePath().toString();
    }
  }

  private static ProcessBuilder bash(String script, String... arguments) {
    var builder = new ProcessBuilder("bash", "-c", script, "bash").directory(root.toFile());
    builder.command().addAll(List.of(arguments));
    return builder;
  }

  private static String shell(String script, String... arguments) throws Exception {
    try (var child = new Child(bash(script, arguments))) {
      assertThat(child.exitStatus()).as(() -> script + "\n" + child.output()).isZero();
      return child.output();
    }
  }
}
