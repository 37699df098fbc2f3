package io.jepa4j.core.network;

import io.jepa4j.core.error.Checks;
import org.jspecify.annotations.Nullable;

/**
 * The clips that a published classifier was trained on, where they are not the model's own.
 *
 * @param frameStep how many of a video's frames lie between one that is taken and the next; null
 *     for the model's rate
 */
public record ClipTiming(int frames, @Nullable Integer frameStep) {
  public ClipTiming {
    Checks.range("a classifier's frames", frames, 1, 256);
    if (frameStep != null) {
      Checks.range("a classifier's frame step", frameStep, 1, 1000);
    }
  }
}
