package io.jepa4j.trainer.vision.data;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ValueRange;

/** The values of black and white in images of more than 8 bits. Two zeros set no fixed range. */
@JsonRootName("image")
public record ImageSettings(double black, double white) {
  public ImageSettings {
    if (white <= black && (black != 0 || white != 0)) {
      throw INVALID.because(
          "image.black is %s, and image.white %s. Make white the higher one.", black, white);
    }
  }

  /** A model's preprocessing, with the range that is set here, if any. */
  public ImagePreprocessing applyTo(ImagePreprocessing pixels) {
    return black == white ? pixels : pixels.withValueRange(new ValueRange(black, white));
  }
}
