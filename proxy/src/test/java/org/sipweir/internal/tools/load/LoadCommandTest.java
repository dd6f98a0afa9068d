package org.sipweir.internal.tools.load;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.cli.Invocation.load;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.peers.Loopback;

/** What needs no SIPp: mistakes, and saved runs. */
class LoadCommandTest {
  private static final Path SAVED =
      Path.of("src/test/resources/org/sipweir/internal/tools/load/v1.json");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --rates 10                           | name a target
          udp:127.0.0.1:70000                  | from 1 to 65535
          sip://127.0.0.1                      | not of the form
          tls:127.0.0.1                        | udp and tcp only
          127.0.0.1 --rates 10,50001           | from 1 to 50000
          127.0.0.1 --rates 0                  | from 1 to 50000
          127.0.0.1 --duration 301             | from 1 to 300
          127.0.0.1 --spike 50                 | two rates
          127.0.0.1 --spike 50,50              | from 51 to
          127.0.0.1 --spike 5,50 --rates 5     | not both
          127.0.0.1 --scenario nothing         | no file nothing
          127.0.0.1 --scenario pom.xml         | measures nothing
          127.0.0.1 --user a;b                 | user part
          127.0.0.1 --voice a;b                | --voice must be
          127.0.0.1 --save no/such/folder.json | cannot write
          127.0.0.1 --save a --plot ./a        | the same file
          """)
  void aMistakeIsOneLineBeforeAnyTraffic(String words, String complaint) {
    var result = load(words + " --sipp %", folder.resolve("absent"));

    assertThat(result.status()).isEqualTo(2);
    assertThat(result.err()).hasLineCount(1).contains(complaint);
  }

  @Test
  void saysHowToInstallSipp() throws IOException {
    var result = load("127.0.0.1:% --sipp %", Loopback.freePort(), folder.resolve("absent"));

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.err()).contains("SIPp is not installed", "sip-tester");
  }

  @Test
  void versionOneIsReadAndWrittenUnchanged() throws IOException {
    assertThat(RunFile.format(RunFile.read(SAVED))).isEqualTo(Files.readString(SAVED));
  }

  @Test
  void aRunResavedOnWindowsIsTheSameRun() throws IOException {
    String text = Files.readString(SAVED).replace("\n", "\r\n");
    Path copy = Files.writeString(folder.resolve("copy.json"), text, UTF_16);

    assertThat(RunFile.read(copy)).isEqualTo(RunFile.read(SAVED));
  }

  @Test
  void twoRunsOfOneNameShareAPlot() throws IOException {
    Path plot = folder.resolve("both.png");
    var result = load("--compare % --compare % --plot %", SAVED, SAVED, plot);

    assertThat(result.status()).isZero();
    assertThat(result.out()).contains("Capacity: 200/s", "Collapse: at 400/s", "SIPp itself was");
    assertThat(ImageIO.read(plot.toFile()).getWidth()).isPositive();
  }

  @Test
  void aComparedRunIsNeverOverwritten() {
    var result = load("127.0.0.1 --compare % --save % --sipp absent", SAVED, SAVED);

    assertThat(result.err()).contains("would be overwritten");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "version" : 1     | "version" : 2    | has version 2
          sipweir-load      | other            | not a run saved by
          "goodput"         | "good"           | not a whole saved run
          "shape" : "steps" | "shape" : null   | not a whole saved run
          "totals" : {      | "totals" : [     | not a whole saved run
          """)
  void aDamagedRunIsNamed(String from, String to, String complaint) throws IOException {
    Path file = folder.resolve("damaged.json");
    Files.writeString(file, Files.readString(SAVED).replace(from, to));
    var result = load("--compare %", file);

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.err()).hasLineCount(1).contains("damaged.json", complaint);
  }
}
