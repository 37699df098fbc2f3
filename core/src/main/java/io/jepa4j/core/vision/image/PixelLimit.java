package io.jepa4j.core.vision.image;

import io.jepa4j.core.error.Jepa4jException;
import java.util.function.LongConsumer;

/**
 * What one image may take. Decoders ask from the header, before any pixel is read.
 *
 * @param memory see {@link io.jepa4j.core.input.InputLimits#reserve}
 */
public record PixelLimit(long pixels, LongConsumer memory) {
  /** Row buffers and the tables of a resize, which count in a very long and thin image. */
  private static final int BYTES_PER_ROW_OR_COLUMN = 48;

  public void check(long width, long height) {
    if (width > pixels || height > pixels || width * height > pixels) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the image is %d x %d pixels, and the limit is %,d pixels. Scale it down.",
          width, height, pixels);
    }
  }

  /** Checks an image's size, then reserves the heap that decoding it takes at its peak. */
  public void reserve(long width, long height, double bytesPerPixel, long otherBytes) {
    check(width, height);
    memory.accept(
        (long) (bytesPerPixel * (double) (width * height))
            + BYTES_PER_ROW_OR_COLUMN * (width + height)
            + otherBytes);
  }
}
