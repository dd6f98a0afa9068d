package org.sipweir.internal.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;

/** NOTICE and the runnable jar agree. */
class NoticeIT {
  private static final Path NOTICE = Path.of("../NOTICE");
  private static final File JAR = new File("target/sipweir.jar");

  @Test
  void everyBundledLibraryHasANoticeAndNoNoticeIsStale() throws IOException {
    List<String> noticed =
        Files.readAllLines(NOTICE).stream()
            .filter(line -> line.startsWith("  Artifacts: "))
            .flatMap(line -> Stream.of(line.strip().split(" ")).skip(1))
            .toList();
    List<String> bundled = bundled();

    assertThat(bundled)
        .as("libraries that NOTICE lacks")
        .filteredOn(jar -> noticed.stream().noneMatch(artifact -> names(artifact, jar)))
        .isEmpty();
    assertThat(noticed)
        .as("notices of libraries that are gone")
        .isNotEmpty()
        .filteredOn(artifact -> bundled.stream().noneMatch(jar -> names(artifact, jar)))
        .isEmpty();
  }

  @Test
  void theJarCarriesTheNoticeAndEveryTextThatItNames() throws IOException {
    String notice = Files.readString(NOTICE);
    var texts = Pattern.compile("NOTICE|LICENSE|licenses/\\S+\\.txt").matcher("NOTICE " + notice);
    try (var jar = new ZipFile(JAR)) {
      for (String text : texts.results().map(MatchResult::group).distinct().toList()) {
        assertThat(jar.getEntry("META-INF/" + text)).as(text).isNotNull();
        assertThat(jar.getInputStream(jar.getEntry("META-INF/" + text)).readAllBytes())
            .as(text)
            .isEqualTo(Files.readAllBytes(Path.of("..", text)));
      }
    }
  }

  @Test
  void theOnlyJavaxClassesAreThoseOfTheApacheLicensedApi() throws Exception {
    String api =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(path -> names("org.opentelecoms.sip:sip-api-1.2", path))
            .findFirst()
            .orElseThrow();
    try (var runnable = new ZipFile(JAR);
        var free = new ZipFile(api)) {
      assertThat(runnable.stream().filter(entry -> entry.getName().matches("javax/.*\\.class")))
          .isNotEmpty()
          .allSatisfy(
              entry ->
                  assertThat(free.getEntry(entry.getName()))
                      .as(entry.getName())
                      .extracting(ZipEntry::getCrc)
                      .isEqualTo(entry.getCrc()));
    }
  }

  /**
   * Whether {@code group:artifact}, which may end in a star, is this file of a Maven repository.
   */
  private static boolean names(String coordinates, String jar) {
    String[] parts = coordinates.split(":");
    return jar.contains(
        "/" + parts[0].replace('.', '/') + "/" + (parts[1] + "/").replace("*/", ""));
  }

  /** The other projects' jars on the class path whose contents are in the runnable jar. */
  private static List<String> bundled() throws IOException {
    var bundled = new ArrayList<String>();
    try (var runnable = new ZipFile(JAR)) {
      for (String path : System.getProperty("java.class.path").split(File.pathSeparator)) {
        if (path.endsWith(".jar") && !new File(path).getName().startsWith("sipweir")) {
          try (var library = new ZipFile(path)) {
            if (library.stream()
                .map(ZipEntry::getName)
                .filter(name -> name.matches(".*\\.(class|so|js)"))
                .anyMatch(name -> runnable.getEntry(name) != null)) {
              bundled.add(path);
            }
          }
        }
      }
    }
    return bundled;
  }
}
