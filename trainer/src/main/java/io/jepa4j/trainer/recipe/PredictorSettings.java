package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.network.Predictor;

/** The predictor. */
public record PredictorSettings(
    int width, int depth, int heads, int mlpWidth, boolean whitenTargets, Distance loss) {
  public PredictorSettings {
    Checks.range("predictor.depth", depth, 1, 256);
  }

  public Predictor.Spec spec() {
    return new Predictor.Spec(Recipe.transformer(width, depth, heads, mlpWidth), whitenTargets);
  }

  /** The losses on latents. */
  public enum Distance {
    AUTO,
    SMOOTH_L1,
    L1,
    L2,
    COSINE
  }
}
