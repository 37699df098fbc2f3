package io.jepa4j.core.vision.video;

import io.jepa4j.core.vision.image.Picture;
import java.util.List;

/** Upright pictures over time. Times are in seconds from the first frame. */
public interface Footage extends AutoCloseable {
  /** The length, which is 0 for a still picture. */
  double seconds();

  /** How long a typical frame shows. */
  double frameSeconds();

  /**
   * The frame that shows at a time: the first before the start, and the last after the end. It may
   * be shared, so do not modify it.
   */
  Picture frameAt(double time);

  /** The frame at a time, perhaps with fewer pixels, for a caller that will scale it down. */
  default Picture reducedFrameAt(double time) {
    return frameAt(time);
  }

  default boolean isStill() {
    return seconds() == 0;
  }

  @Override
  default void close() {}

  static Footage of(Picture picture) {
    return new InMemoryFootage(List.of(picture), new double[] {0}, 0, 0);
  }
}
