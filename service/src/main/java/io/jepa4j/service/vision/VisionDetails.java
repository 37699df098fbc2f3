package io.jepa4j.service.vision;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.Segmenter;
import io.jepa4j.service.model.ModelDetails;
import jakarta.inject.Singleton;
import java.util.Map;

/** Says how a model crops its pictures, and in which colours a segmenter paints. */
@Singleton
final class VisionDetails implements ModelDetails {
  @Override
  public Map<String, Object> of(Preprocessing preprocessing) {
    return preprocessing instanceof ImagePreprocessing pixels && pixels.shortSide() != null
        ? Map.of("short_side", pixels.shortSide())
        : Map.of();
  }

  @Override
  public Map<String, Object> of(Head.Spec head) {
    return head instanceof Segmenter.Spec segmenter
        ? Map.of("colours", segmenter.legend().classes().stream().map(Legend.Entry::shown).toList())
        : Map.of();
  }

  @Override
  public boolean hasThumbnails(Preprocessing preprocessing) {
    return preprocessing instanceof ImagePreprocessing;
  }
}
