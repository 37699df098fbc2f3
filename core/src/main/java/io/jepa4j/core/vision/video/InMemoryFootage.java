package io.jepa4j.core.vision.video;

import io.jepa4j.core.vision.image.Picture;
import java.util.Arrays;
import java.util.List;

/** Footage in memory, with the time at which each frame appears. */
public record InMemoryFootage(
    List<Picture> frames, double[] times, double seconds, double frameSeconds) implements Footage {
  @Override
  public Picture frameAt(double time) {
    int found = Arrays.binarySearch(times, time);
    return frames.get(found >= 0 ? found : Math.max(0, -found - 2));
  }
}
