package io.jepa4j.core.vision.image;

import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.DataBuffer;
import java.awt.image.IndexColorModel;
import java.awt.image.Raster;
import java.util.Arrays;

/**
 * Turns a decoded image into 8-bit RGB from its stored samples. {@link BufferedImage#getRGB} would
 * not do: it takes grey for linear light and brightens it.
 */
final class Samples {
  private final Raster raster;
  private final ColorModel model;
  private final float[] lowest;
  private final float[] scale;

  private Samples(BufferedImage image) {
    raster = image.getRaster();
    model = image.getColorModel();
    lowest = new float[raster.getNumBands()];
    scale = new float[lowest.length];
    switch (model.getTransferType()) {
      case DataBuffer.TYPE_FLOAT, DataBuffer.TYPE_DOUBLE, DataBuffer.TYPE_SHORT -> stretch();
      default -> {
        for (int band = 0; band < scale.length; band++) {
          int bits = model.getComponentSize(Math.min(band, model.getNumComponents() - 1));
          scale[band] = 255f / ((1L << bits) - 1);
          if (bits == 32) {
            stretch();
            break;
          }
        }
      }
    }
  }

  /** Composes any transparency on a grey level. */
  static Picture toPicture(BufferedImage image, int background) {
    return new Samples(image).convert(background);
  }

  /** Floats and signed integers have no full scale: 0 to 1 is widened to hold what is there. */
  private void stretch() {
    float min = 0;
    float max = 1;
    float[] row = new float[raster.getWidth() * scale.length];
    for (int y = 0; y < raster.getHeight(); y++) {
      for (float sample : raster.getPixels(0, y, raster.getWidth(), 1, row)) {
        if (Float.isFinite(sample)) {
          min = Math.min(min, sample);
          max = Math.max(max, sample);
        }
      }
    }
    Arrays.fill(scale, 255);
    Arrays.fill(lowest, 0, model.getNumColorComponents(), min);
    Arrays.fill(scale, 0, model.getNumColorComponents(), 255 / (max - min));
  }

  private Picture convert(int background) {
    Picture picture = Picture.blank(raster.getWidth(), raster.getHeight());
    float[] row = new float[picture.width() * scale.length];
    boolean premultiplied = model.isAlphaPremultiplied();
    for (int y = 0, to = 0; y < picture.height(); y++) {
      raster.getPixels(0, y, picture.width(), 1, row);
      for (int from = 0; from < row.length; from += scale.length) {
        int argb = argb(row, from);
        int alpha = argb >>> 24;
        for (int shift = 16; shift >= 0; shift -= 8) {
          int colour = ((argb >> shift) & 255) * (premultiplied ? 255 : alpha);
          picture.rgb()[to++] = Resampler.clamp((colour + background * (255 - alpha) + 127) / 255);
        }
      }
    }
    return picture;
  }

  private int argb(float[] row, int at) {
    if (model instanceof IndexColorModel palette) {
      return palette.getRGB((int) row[at]);
    }
    int colours = model.getNumColorComponents();
    int argb = model.hasAlpha() ? level(row, at, colours) : 255;
    for (int channel = 0; channel < 3; channel++) {
      int level = level(row, at, colours < 3 ? 0 : channel);
      if (colours == 4) { // CMYK, without a profile, as Pillow converts it
        level = ((255 - level) * (255 - level(row, at, 3)) + 127) / 255;
      }
      argb = argb << 8 | level;
    }
    return argb;
  }

  private int level(float[] row, int at, int band) {
    return Resampler.clamp(Math.round((row[at + band] - lowest[band]) * scale[band])) & 255;
  }
}
