package io.jepa4j.core.vision.image;

import io.jepa4j.core.error.Jepa4jException;

/** The largest image that is decoded. It is checked from the header, before any pixel is read. */
public record PixelLimit(long pixels) {
  public void check(long width, long height) {
    if (width * height > pixels || width > pixels || height > pixels) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the image is %d x %d pixels, and the limit is %,d pixels. Scale it down.",
          width, height, pixels);
    }
  }
}
