package io.jepa4j.trainer.vision.segment;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.core.vision.image.Picture;
import java.util.List;

/** A split for segmentation, with the reader that suits its masks. */
public record MaskSet(MaskedImages files, MaskReader reader) {
  private static final double MAX_SHAPE_DIFFERENCE = 0.05;

  /** An upright image and its classes, each at its own size. */
  public record Pair(Picture picture, ClassMap truth) {}

  public static MaskSet of(MaskedImages files, Legend legend) {
    return new MaskSet(
        files, new MaskReader(legend, MaskStatistics.of(files.masks()), files.masks()));
  }

  public Pair read(int index, ImageDecoder decoder) {
    Picture picture = decoder.decode(files.images().get(index));
    ClassMap truth = reader.read(files.masks().get(index));
    double difference =
        Math.log(
            (double) picture.width()
                * truth.height()
                / ((double) picture.height() * truth.width()));
    if (Math.abs(difference) > MAX_SHAPE_DIFFERENCE) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "%s: the mask is %d x %d, and its upright image %d x %d. Draw masks on the image as a"
              + " viewer shows it.",
          files.masks().get(index),
          truth.width(),
          truth.height(),
          picture.width(),
          picture.height());
    }
    return new Pair(picture, truth);
  }

  public MaskSet select(List<Integer> indices) {
    return new MaskSet(files.select(indices), reader);
  }
}
