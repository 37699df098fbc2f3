package io.jepa4j.core.vision;

import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.video.Footage;
import java.util.function.Supplier;

/**
 * A picture as footage.
 *
 * @param reduced what is enough for an encoder; of a large photo, this may be fewer pixels
 * @param whole decodes every pixel, when they are asked for
 */
record Still(Picture reduced, Supplier<Picture> whole) implements Footage {
  @Override
  public double seconds() {
    return 0;
  }

  @Override
  public double frameSeconds() {
    return 0;
  }

  @Override
  public Picture frameAt(double time) {
    return whole.get();
  }

  @Override
  public Picture reducedFrameAt(double time) {
    return reduced;
  }
}
