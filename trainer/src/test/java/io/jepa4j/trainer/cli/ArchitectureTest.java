package io.jepa4j.trainer.cli;

import io.jepa4j.core.testing.ArchitectureRules;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  @Test
  void modulesAndPackagesPointOneWay() {
    ArchitectureRules.check("trainer");
  }
}
