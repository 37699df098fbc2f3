package io.jepa4j.trainer.vision.data;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.core.vision.image.Resampler;
import io.jepa4j.trainer.recipe.AugmentSettings;
import io.jepa4j.trainer.recipe.Range;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/** A random flip, rotation and zoom, applied alike to a picture and to its mask. */
public record Warp(boolean mirrored, double angle, double zoom, double shiftX, double shiftY) {
  public static final Warp NONE = new Warp(false, 0, 1, 0, 0);

  public static Warp draw(AugmentSettings settings, RandomGenerator random) {
    double zoom = Math.sqrt(settings.cropScale().uniform(random));
    Range slack = new Range(zoom - 1, 1 - zoom);
    return new Warp(
        settings.flip() && random.nextBoolean(),
        Math.toRadians(new Range(-settings.rotation(), settings.rotation()).uniform(random)),
        zoom,
        slack.uniform(random) / 2,
        slack.uniform(random) / 2);
  }

  /** The warped picture, stretched to a size. What comes from outside it is black. */
  public Picture apply(Picture source, int width, int height) {
    // Scaling first, with antialiasing, leaves the warp itself a scale of about one.
    Picture near =
        Resampler.resize(
            source,
            Resampler.Box.of(source),
            (int) Math.round(width / zoom),
            (int) Math.round(height / zoom),
            Resampler.Filter.BILINEAR);
    Picture result = Picture.blank(width, height);
    walk(
        width,
        height,
        (at, u, v) -> {
          double x = Math.max(0, Math.min(near.width() - 1, u * near.width() - 0.5));
          double y = Math.max(0, Math.min(near.height() - 1, v * near.height() - 0.5));
          int left = (int) x;
          int top = (int) y;
          int right = Math.min(left + 1, near.width() - 1);
          int bottom = Math.min(top + 1, near.height() - 1);
          for (int channel = 0; channel < 3; channel++) {
            double above =
                near.at(left, top, channel) * (1 - x + left)
                    + near.at(right, top, channel) * (x - left);
            double below =
                near.at(left, bottom, channel) * (1 - x + left)
                    + near.at(right, bottom, channel) * (x - left);
            result.rgb()[3 * at + channel] = (byte) Math.round(above + (below - above) * (y - top));
          }
        });
    return result;
  }

  /** The warped class numbers, [height, width]. What comes from outside the mask is ignored. */
  public Tensor apply(ClassMap source, int width, int height) {
    Tensor result = Tensor.zeros(height, width);
    Arrays.fill(result.data(), ClassMap.IGNORED);
    walk(
        width,
        height,
        (at, u, v) ->
            result.data()[at] = source.at((int) (u * source.width()), (int) (v * source.height())));
    return result;
  }

  private interface Visitor {
    /** Output pixel number {@code at} comes from (u, v) in the unit square. */
    void visit(int at, double u, double v);
  }

  private void walk(int width, int height, Visitor visitor) {
    double cos = zoom * Math.cos(angle);
    double sin = zoom * Math.sin(angle);
    for (int row = 0; row < height; row++) {
      double y = (row + 0.5) / height - 0.5;
      for (int column = 0; column < width; column++) {
        double x = ((column + 0.5) / width - 0.5) * (mirrored ? -1 : 1);
        double u = 0.5 + shiftX + cos * x - sin * y;
        double v = 0.5 + shiftY + sin * x + cos * y;
        if (u >= 0 && u < 1 && v >= 0 && v < 1) {
          visitor.visit(row * width + column, u, v);
        }
      }
    }
  }
}
