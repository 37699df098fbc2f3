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

  @Test
  void onlyAdmissionCallsTheServiceBusy() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..admission")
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
        .resideInAnyPackage("..impl..", "..internal..", "io.netty.channel..")
        .check(SERVICE);
  }

  @Test
  void modulesAndPackagesPointOneWay() {
    ArchitectureRules.check("service");
  }
}
