package io.jepa4j.core.vision.image;

import io.jepa4j.core.error.Jepa4jException;

/** The sample values that become black and white, in an image of more than 8 bits. */
public record ValueRange(double low, double high) {
  public ValueRange {
    if (!(low < high && Double.isFinite(high - low))) {
      throw Jepa4jException.Kind.INVALID.because(
          "the value range runs from %s to %s. Give the value of black, then a higher one for"
              + " white.",
          low, high);
    }
  }

  /** A sample as a level from 0 to 255. NaN is 0. */
  int level(double sample) {
    return Math.max(0, Math.min(255, (int) ((sample - low) * (255 / (high - low)) + 0.5)));
  }
}
