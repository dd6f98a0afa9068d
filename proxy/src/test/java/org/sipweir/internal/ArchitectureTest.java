package org.sipweir.internal;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

/** Holds the dependencies that docs/architecture.md describes. */
class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("org.sipweir");

  private static final String MODEL = "org.sipweir.model..";
  private static final String CONTROL = "org.sipweir.control..";
  private static final String[] PURE = {
    MODEL,
    CONTROL,
    "..internal.message",
    "..internal.transaction",
    "..internal.routing",
    "..internal.engine"
  };

  @Test
  void modelUsesOnlyEjml() {
    classes()
        .that()
        .resideInAPackage(MODEL)
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(MODEL, "", "java..", "org.jspecify..", "org.ejml..")
        .check(CLASSES);
  }

  @Test
  void controlUsesOnlyModel() {
    classes()
        .that()
        .resideInAPackage(CONTROL)
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(CONTROL, MODEL, "", "java..", "org.jspecify..")
        .check(CLASSES);
  }

  @Test
  void decisionsDoNoInputOrOutputAndReadNoClock() {
    noClasses()
        .that()
        .resideInAnyPackage(PURE)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.netty.channel..", "java.nio.channels..", "java.nio.file..", "java.io..")
        .orShould()
        .dependOnClassesThat()
        .haveNameMatching("java\\.(lang\\.Thread|time\\.(Clock|Instant)|net\\.\\w*Socket)")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Math.class, "random")
        .check(CLASSES);
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching("org.sipweir.(**)").should().beFreeOfCycles().check(CLASSES);
  }
}
