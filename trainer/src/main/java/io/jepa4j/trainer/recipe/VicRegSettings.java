package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;

/** The weights of VICReg's terms, and that of the last two beside masked prediction. */
public record VicRegSettings(
    double invariance, double variance, double covariance, double regulariser) {
  public VicRegSettings {
    Checks.range("vicreg.invariance", invariance, 0, 1e6);
    Checks.range("vicreg.variance", variance, 0, 1e6);
    Checks.range("vicreg.covariance", covariance, 0, 1e6);
    Checks.range("vicreg.regulariser", regulariser, 0, 1e6);
  }
}
