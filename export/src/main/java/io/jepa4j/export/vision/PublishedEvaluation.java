package io.jepa4j.export.vision;

import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.video.Sampling;
import java.util.Locale;
import java.util.Optional;

/**
 * How one of Meta's video classifiers read its videos. No file stores that, so a classifier is
 * known by its number of classes and its encoder's width.
 */
record PublishedEvaluation(String dataSet, ClipTiming timing, Sampling sampling) {
  private static final int GIANT_WIDTH = 1408;

  /** The evaluation of a V-JEPA 2 classifier, if it is a published one. */
  static Optional<PublishedEvaluation> ofVjepa2(int classes, int width) {
    return switch (classes) {
      case 174 ->
          width == GIANT_WIDTH
              ? of("Something-Something v2", 64, 2, 2)
              : of("Something-Something v2", 16, 4, 2);
      case 48 -> of("Diving48", 32, 2, 4);
      default -> Optional.empty();
    };
  }

  /** The evaluation of a V-JEPA 1 probe. Its table of positions fixes the frames. */
  static Optional<PublishedEvaluation> ofVjepa(int classes, int frames) {
    return switch (classes) {
      case 174 -> of("Something-Something v2", frames, 4, 2);
      case 400 -> of("Kinetics-400", frames, 4, 8);
      default -> Optional.empty();
    };
  }

  /** Says what was assumed, for the model's description. */
  String sentence() {
    return String.format(
        Locale.ROOT,
        " Its classifier is taken for Meta's of %s, which reads %d segments of %d frames, %d apart,"
            + " in %d views.",
        dataSet,
        sampling.segments(),
        timing.frames(),
        timing.frameStep(),
        sampling.views());
  }

  private static Optional<PublishedEvaluation> of(
      String dataSet, int frames, int frameStep, int segments) {
    return Optional.of(
        new PublishedEvaluation(
            dataSet, new ClipTiming(frames, frameStep), new Sampling(segments, 3)));
  }
}
