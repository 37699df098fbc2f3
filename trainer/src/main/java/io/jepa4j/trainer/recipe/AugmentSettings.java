package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;

/** How views of an image differ. */
public record AugmentSettings(
    Range cropScale, boolean flip, double rotation, double colourJitter, double grey) {
  public AugmentSettings {
    cropScale.check("augment.crop_scale", 0.01, 1);
    Checks.range("augment.rotation", rotation, 0, 180);
    Checks.range("augment.colour_jitter", colourJitter, 0, 1);
    Checks.range("augment.grey", grey, 0, 1);
  }
}
