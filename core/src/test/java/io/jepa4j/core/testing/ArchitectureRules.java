package io.jepa4j.core.testing;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import java.util.Map;

/**
 * The arrows between modules and packages. The trainer and the service each check all that they
 * see.
 */
public final class ArchitectureRules {
  /** All of DJL but its tokenizers, which need no engine. */
  private static final String DJL = "ai.djl.(engine|ndarray|pytorch|nn|training)..";

  private static final String RUNTIME = "ai.onnxruntime..";
  private static final String QUARKUS = "io.quarkus..";
  private static final String HTTP = "jakarta.ws..";
  private static final String TRAINER = "io.jepa4j.trainer..";
  private static final String SERVICE = "io.jepa4j.service..";
  private static final String EXPORT = "io.jepa4j.export..";

  private static final Map<String, List<String>> MUST_NOT_KNOW =
      Map.of(
          "core",
              List.of(
                  DJL,
                  RUNTIME,
                  QUARKUS,
                  HTTP,
                  "picocli..",
                  "java.net..",
                  "io.jepa4j.inference..",
                  EXPORT,
                  TRAINER,
                  SERVICE),
          "inference", List.of(DJL, QUARKUS, HTTP, "picocli..", EXPORT, TRAINER, SERVICE),
          "export", List.of(DJL, QUARKUS, HTTP, TRAINER, SERVICE),
          "trainer", List.of(RUNTIME, QUARKUS, HTTP, SERVICE),
          "service", List.of(DJL, RUNTIME, TRAINER));

  private ArchitectureRules() {}

  public static void check(String application) {
    JavaClasses classes =
        new ClassFileImporter()
            .withImportOption(
                location -> !location.contains("test-classes") && !location.contains("-tests.jar"))
            .importPackages("io.jepa4j");
    for (String module : List.of("core", "inference", "export", application)) {
      noClasses()
          .that()
          .resideInAPackage("io.jepa4j." + module + "..")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(MUST_NOT_KNOW.get(module).toArray(String[]::new))
          .check(classes);
    }
    noClasses().should().resideInAnyPackage("..util..", "..common..", "..impl..").check(classes);
    // Query names each modality's plan, and the plans make the answers that lie beside Query.
    slices()
        .matching("io.jepa4j.(**)")
        .should()
        .beFreeOfCycles()
        .ignoreDependency(name("io.jepa4j.inference.model.Query"), alwaysTrue())
        .check(classes);
  }
}
