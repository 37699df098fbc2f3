package io.jepa4j.core.testing;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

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
        .ignoreDependency(
            alwaysTrue(), name("io.jepa4j.core.text.Truncation")) // The API fixes its package.
        .check(classes);
    checkThatSharedCodeNamesNoModality(classes);
  }

  /** The types of the public API, Query among them, keep their places and may be on either side. */
  private static void checkThatSharedCodeNamesNoModality(JavaClasses classes) {
    Set<String> api = publicTypes();
    DescribedPredicate<JavaClass> isPublic =
        describe("of the public API", type -> api.contains(type.getName()));
    DescribedPredicate<JavaClass> ofModality =
        describe(
            "of a modality",
            type ->
                type.getPackageName()
                    .matches("io\\.jepa4j\\.\\w+\\.(vision|text|series|cells|logs)(\\..*)?"));
    noClasses()
        .that(not(ofModality).and(not(isPublic)))
        .should()
        .dependOnClassesThat(ofModality.and(not(isPublic)))
        .check(classes);
  }

  private static Set<String> publicTypes() {
    try (Stream<String> lines =
        Files.lines(Path.of(System.getProperty("checkout.root"), "inference/api.txt"))) {
      return lines.filter(line -> !line.contains(":")).collect(Collectors.toSet());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
