package org.sipweir.internal;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.policy.Settings;

/** Holds the dependencies that docs/architecture.md describes. */
class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("org.sipweir");

  private static final String PROXY = "org.sipweir.internal.";
  private static final List<String> FOLDERS =
      List.of("sip", "engine", "net", "operate", "tools", "cli");
  private static final String MODEL = "org.sipweir.model..";
  private static final String CONTROL = "org.sipweir.control..";
  private static final String STAGES = "org.sipweir.control.internal";
  private static final String CONTROL_VALUES =
      "org\\.sipweir\\.control\\.(Admission|AdmissionPolicy|Algorithm|Behaviour|ControlSettings"
          + "|Feedback|FeedbackAlgorithm|Health|Media|Mode|Refusal|SourceStatus|Thresholds|Tuning|Work)";
  private static final String[] PURE = {MODEL, CONTROL, "..internal.sip..", "..internal.engine.."};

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
        .and()
        .doNotBelongToAnyOf(Settings.Tls.class) // it names files, and opens none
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
  void eachFolderOfTheProxyUsesOnlyThoseBeforeIt() {
    String[] folders = FOLDERS.stream().map(name -> PROXY + name + "..").toArray(String[]::new);
    classes()
        .that()
        .resideInAPackage(PROXY + ".")
        .should()
        .resideInAnyPackage(folders)
        .check(CLASSES);
    for (int i = 0; i < folders.length - 1; i++) {
      noClasses()
          .that()
          .resideInAPackage(folders[i])
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(Arrays.copyOfRange(folders, i + 1, folders.length))
          .check(CLASSES);
    }
  }

  @Test
  void sipKnowsNothingOfLoad() {
    noClasses()
        .that()
        .resideInAPackage(PROXY + "sip..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(CONTROL, MODEL)
        .check(CLASSES);
  }

  @Test
  void noTwoClassesShareAName() {
    assertThat(CLASSES.stream().filter(JavaClass::isTopLevelClass).map(JavaClass::getSimpleName))
        .filteredOn(name -> !name.equals("package-info"))
        .doesNotHaveDuplicates();
  }

  @Test
  void theControlsStagesGoOneWay() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("observe")
        .definedBy(STAGES + ".observe")
        .layer("estimate")
        .definedBy(STAGES + ".estimate")
        .layer("model")
        .definedBy(STAGES + ".model")
        .layer("decide")
        .definedBy(STAGES + ".decide")
        .whereLayer("observe")
        .mayNotAccessAnyLayer()
        .whereLayer("estimate")
        .mayOnlyAccessLayers("observe")
        .whereLayer("model")
        .mayOnlyAccessLayers("observe", "estimate")
        .check(CLASSES);
  }

  @Test
  void onlyTheControlUsesItsStages() {
    noClasses()
        .that()
        .resideOutsideOfPackage(CONTROL)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(STAGES + "..")
        .check(CLASSES);
  }

  /** The control's public package has two parts: values that its stages use, and their users. */
  @Test
  void packagesHaveNoCycles() {
    var byPackage =
        new SliceAssignment() {
          @Override
          public SliceIdentifier getIdentifierOf(JavaClass type) {
            String name = type.getName().replaceAll("\\$.*", "");
            return !name.startsWith("org.sipweir.")
                ? SliceIdentifier.ignore()
                : SliceIdentifier.of(
                    name.matches(CONTROL_VALUES) ? "control's values" : type.getPackageName());
          }

          @Override
          public String getDescription() {
            return "packages";
          }
        };
    slices().assignedFrom(byPackage).should().beFreeOfCycles().check(CLASSES);
  }
}
