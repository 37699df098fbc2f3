package io.jepa4j.service.route;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.testing.ArchitectureRules;
import io.jepa4j.service.exchange.Refusal;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses SERVICE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.jepa4j.service");

  /** The client of OpenSearch only passes on that cluster's own 429. */
  @Test
  void onlyAdmissionCallsTheServiceBusy() {
    noClasses()
        .that()
        .resideOutsideOfPackages("..admission", "..opensearch")
        .and()
        .doNotBelongToAnyOf(Refusal.class)
        .should()
        .accessField(Jepa4jException.Kind.class, "BUSY")
        .check(SERVICE);
  }

  @Test
  void oneClassKnowsTheFrameworksInternals() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.Connections(\\$.*)?")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.vertx..impl..", "io.quarkus..impl..", "io.netty.channel..")
        .check(SERVICE);
  }

  @Test
  void modulesAndPackagesPointOneWay() {
    ArchitectureRules.check("service");
  }
}
