package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;

/** What is hidden from the context encoder. */
public record MaskSettings(
    int targets,
    Range targetScale,
    Range aspectRatio,
    Range contextScale,
    boolean joint,
    List<TubeSettings> tubes,
    boolean future,
    Range sizeCurriculum,
    Range countCurriculum) {
  public MaskSettings {
    Checks.range("mask.targets", targets, future ? 0 : 1, 64);
    targetScale.check("mask.target_scale", 0.001, 1);
    aspectRatio.check("mask.aspect_ratio", 0.1, 10);
    contextScale.check("mask.context_scale", 0.001, 1);
    Checks.range(
        "the number of mask.tubes and mask.future", tubes.size() + (future ? 1 : 0), 1, 16);
    sizeCurriculum.check("mask.size_curriculum", 0.01, 10);
    countCurriculum.check("mask.count_curriculum", 0.01, 10);
  }

  /** The masks at a share of the curriculum. */
  public MaskSettings at(double progress) {
    double size = sizeCurriculum.at(progress);
    UnaryOperator<Range> sized =
        scale ->
            new Range(
                Math.max(0.001, Math.min(1, size * scale.from())),
                Math.max(0.001, Math.min(1, size * scale.to())));
    IntUnaryOperator counted =
        count -> (int) Math.ceil(count * countCurriculum.at(progress) - 1e-9);
    List<TubeSettings> scaled =
        tubes.stream()
            .map(
                own ->
                    new TubeSettings(
                        counted.applyAsInt(own.blocks()),
                        sized.apply(own.spatialScale()),
                        own.temporalScale(),
                        own.aspectRatio(),
                        own.scatter(),
                        own.maxTemporalKeep(),
                        own.maxKeep()))
            .toList();
    return new MaskSettings(
        counted.applyAsInt(targets),
        sized.apply(targetScale),
        aspectRatio,
        contextScale,
        joint,
        scaled,
        future,
        sizeCurriculum,
        countCurriculum);
  }
}
