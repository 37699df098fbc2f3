package io.jepa4j.trainer.vision.data;

import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.Resampler;
import io.jepa4j.trainer.recipe.AugmentSettings;
import io.jepa4j.trainer.recipe.Range;
import java.util.random.RandomGenerator;

/** A random region of a picture, perhaps mirrored. */
record Crop(Resampler.Box box, boolean mirrored) {
  private static final Range ASPECT_RATIO = new Range(3 / 4.0, 4 / 3.0);

  static Crop draw(Picture picture, AugmentSettings settings, RandomGenerator random) {
    double area = settings.cropScale().uniform(random) * picture.width() * picture.height();
    double ratio = ASPECT_RATIO.logUniform(random);
    // In a long picture, a crop that would not fit is cut down to the short side.
    double most = Math.min(picture.width(), picture.height()) * ASPECT_RATIO.to();
    double width = Math.min(Math.sqrt(area * ratio), Math.min(picture.width(), most));
    double height = Math.min(Math.sqrt(area / ratio), Math.min(picture.height(), most));
    double left = random.nextDouble() * (picture.width() - width);
    double top = random.nextDouble() * (picture.height() - height);
    return new Crop(
        new Resampler.Box(left, top, width, height), settings.flip() && random.nextBoolean());
  }

  /** A new picture, which the caller may modify. */
  Picture apply(Picture picture, int width, int height) {
    Picture cut = Resampler.resize(picture, box, width, height, Resampler.Filter.BILINEAR);
    return mirrored ? cut.upright(2) : cut; // EXIF orientation 2 is the mirror image.
  }
}
