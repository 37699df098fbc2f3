package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;

/** One of V-JEPA's masks: the union of some boxes in space and time. */
public record TubeSettings(
    int blocks,
    Range spatialScale,
    Range temporalScale,
    Range aspectRatio,
    double scatter,
    double maxTemporalKeep,
    int maxKeep) {
  public TubeSettings {
    Checks.range("blocks of mask.tubes", blocks, scatter > 0 ? 0 : 1, 256);
    Checks.range("scatter of mask.tubes", scatter, 0, 0.99);
    spatialScale.check("spatial_scale of mask.tubes", 0.001, 1);
    temporalScale.check("temporal_scale of mask.tubes", 0.001, 1);
    aspectRatio.check("aspect_ratio of mask.tubes", 0.1, 10);
    Checks.range("max_temporal_keep of mask.tubes", maxTemporalKeep, 0, 1);
    Checks.range("max_keep of mask.tubes", maxKeep, 0, 1e9);
  }
}
