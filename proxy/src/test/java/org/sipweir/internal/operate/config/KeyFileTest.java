package org.sipweir.internal.operate.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyFileTest {
  private static final String HEX =
      "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

  @TempDir Path folder;
  private final List<String> warnings = new ArrayList<>();

  @Test
  void versionOneStaysReadable() throws Exception {
    assertThat(KeyFile.open(write("sipweir-key 1\n" + HEX + "\n", "rw-------")))
        .isEqualTo(HexFormat.of().parseHex(HEX));
  }

  @Test
  void theDefaultKeyIsMadeOnceAndIsPrivate() throws Exception {
    Map<String, String> environment = Map.of("HOME", folder.toString());
    byte[] key = KeyFile.openDefault(environment, warnings::add);

    Path file = folder.resolve(".local/state/sipweir/key");
    assertThat(key).hasSize(32).isEqualTo(KeyFile.openDefault(environment, warnings::add));
    assertThat(key).isNotEqualTo(KeyFile.open(folder.resolve("other")));
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
    assertThat(file.getParent().toFile().list()).containsExactly("key");
    assertThat(warnings).isEmpty();
  }

  @Test
  void instancesThatStartTogetherAgreeOnTheKey() throws Exception {
    CyclicBarrier together = new CyclicBarrier(8);
    Callable<String> start =
        () -> {
          together.await();
          return HexFormat.of().formatHex(KeyFile.open(folder.resolve("new/key")));
        };
    ExecutorService threads = Executors.newCachedThreadPool();
    Set<String> keys = new HashSet<>();
    for (Future<String> key : threads.invokeAll(Collections.nCopies(8, start))) {
      keys.add(key.get());
    }
    threads.shutdown();

    assertThat(keys).hasSize(1);
  }

  @Test
  void anUnwritablePlaceIsAWarningByDefaultAndAnErrorIfNamed() throws Exception {
    Path notAFolder = write("", "rw-------");

    assertThat(KeyFile.openDefault(Map.of("XDG_STATE_HOME", notAFolder.toString()), warnings::add))
        .hasSize(32);
    assertThat(warnings).singleElement().asString().contains("will not outlive a restart");
    assertThatThrownBy(() -> KeyFile.open(notAFolder.resolve("key")))
        .hasMessageContainingAll("cannot create the key file", "not a directory");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", HEX, "sipweir-key 1\n00ff", "sipweir-key 1\n" + HEX + "\nmore"})
  void aDamagedFileIsReportedAndLeftAlone(String text) throws Exception {
    Path file = write(text, "rw-------");

    assertThatThrownBy(() -> KeyFile.open(file)).hasMessageContaining("is damaged");
    assertThat(file).hasContent(text);
  }

  @Test
  void aNewerFormatIsNotCalledDamaged() {
    assertThatThrownBy(() -> KeyFile.open(write("sipweir-key 2\nanything", "rw-------")))
        .hasMessageContaining("newer sipweir");
  }

  @ParameterizedTest
  @ValueSource(strings = {"rw-r-----", "rw----r--", "rw-----w-"})
  void aKeyThatOthersCanReachIsRefused(String mode) {
    assertThatThrownBy(() -> KeyFile.open(write("sipweir-key 1\n" + HEX, mode)))
        .hasMessageContaining("chmod 600");
  }

  private Path write(String text, String mode) throws IOException {
    return Files.setPosixFilePermissions(
        Files.writeString(folder.resolve("key"), text), PosixFilePermissions.fromString(mode));
  }
}
