package org.sipweir.internal.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sipweir.internal.peers.Child;

/** When bin/sipweir builds, in an empty checkout with stand-ins for Maven and Java. */
class LauncherTest {
  private Path checkout;

  @BeforeEach
  void makeCheckout(@TempDir Path folder) throws IOException {
    checkout = folder.resolve("a checkout");
    Files.createDirectories(checkout.resolve("proxy/src/main"));
    Files.createDirectories(checkout.resolve("bin"));
    Files.createFile(checkout.resolve("pom.xml"));
    Files.createFile(checkout.resolve("proxy/pom.xml"));
    program("sipweir", Files.readString(Path.of("../bin/sipweir")));
    program("java", "#!/bin/sh\nprintf '[%s]' \"$@\"\n");
    program(
        "mvn",
        "#!/bin/sh\necho built | tee -a builds\nsleep 0.3\ntouch proxy/target/sipweir.jar\n");
  }

  @Test
  void twoStartsAtOnceBuildOnce() throws Exception {
    try (var first = start();
        var second = start()) {
      for (Child each : List.of(first, second)) {
        assertThat(each.exitStatus()).isZero();
        assertThat(each.output())
            .startsWith("[@" + checkout.toRealPath() + "/packaging/jvm.options]")
            .endsWith("/sipweir.jar][two words]\n");
      }
    }
    assertThat(checkout.resolve("builds")).hasContent("built");
  }

  @Test
  void aFailedBuildNeverStartsTheOldJar() throws Exception {
    Files.createDirectories(checkout.resolve("proxy/target"));
    Path jar = Files.createFile(checkout.resolve("proxy/target/sipweir.jar"));
    Files.setLastModifiedTime(jar, FileTime.fromMillis(0));
    program("mvn", "#!/bin/sh\nexit 1\n");

    try (var launcher = start()) {
      assertThat(launcher.exitStatus()).isEqualTo(1);
      assertThat(launcher.output()).isEmpty();
    }
  }

  /** Its standard error is dropped, so that the output shows what reaches a pipe. */
  private Child start() throws IOException {
    var builder = new ProcessBuilder("sh", "-c", "sipweir 'two words' 2>/dev/null");
    builder.environment().keySet().removeAll(List.of("JAVA_HOME", "SIPWEIR_JAVA_OPTIONS"));
    builder.environment().put("PATH", checkout.resolve("bin") + ":" + System.getenv("PATH"));
    return new Child(builder);
  }

  private void program(String name, String text) throws IOException {
    assertThat(
            Files.writeString(checkout.resolve("bin/" + name), text).toFile().setExecutable(true))
        .isTrue();
  }
}
