package io.jepa4j.core.vision.image;

import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.DataBuffer;
import java.awt.image.DataBufferByte;
import java.awt.image.IndexColorModel;
import java.awt.image.PixelInterleavedSampleModel;
import java.awt.image.Raster;
import java.awt.image.SampleModel;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The numbers that an image stores, and their conversion to 8-bit RGB. {@link BufferedImage#getRGB}
 * would not do: it takes grey for linear light and brightens it.
 *
 * @param colours how many bands, from the first, are grey, RGB or CMYK; any alpha is the next
 * @param fullScale for each band, the largest value of its type; 1 for floating point
 * @param deep whether samples are anything but unsigned integers of up to 8 bits
 * @param inverted whether the lowest value is white
 * @param noData the value that the file declares for missing pixels, or NaN
 */
record Samples(
    Raster raster,
    int colours,
    Alpha alpha,
    @Nullable IndexColorModel palette,
    double[] fullScale,
    boolean deep,
    boolean inverted,
    double noData) {
  private static final int RUN_PIXELS = 4096;

  enum Alpha {
    NONE,
    STRAIGHT,
    PREMULTIPLIED
  }

  /** Receives consecutive pixels: all bands of each, in the first {@code length} samples. */
  interface RunVisitor {
    void visit(double[] samples, int length, int firstPixel);
  }

  static Samples of(BufferedImage image, double noData) {
    ColorModel model = image.getColorModel();
    IndexColorModel palette = model instanceof IndexColorModel indexed ? indexed : null;
    double[] fullScale =
        IntStream.range(0, image.getRaster().getNumBands())
            .map(band -> model.getComponentSize(Math.min(band, model.getNumComponents() - 1)))
            .mapToDouble(bits -> Math.pow(2, bits) - 1)
            .toArray();
    Alpha alpha = model.isAlphaPremultiplied() ? Alpha.PREMULTIPLIED : Alpha.STRAIGHT;
    return new Samples(
        image.getRaster(),
        palette == null ? model.getNumColorComponents() : 1,
        palette == null && model.hasAlpha() ? alpha : Alpha.NONE,
        palette,
        fullScale,
        fullScale[0] > 255,
        false,
        noData);
  }

  /** The heap for each pixel of samples in a layout, and of the picture that is made of them. */
  static double bytesPerPixel(SampleModel layout) {
    int storedBits =
        layout.getNumBands() == 1 && layout.getSampleSize(0) < 8
            ? layout.getSampleSize(0)
            : layout.getNumDataElements() * DataBuffer.getDataTypeSize(layout.getDataType());
    return storedBits / 8.0 + (holdsPicture(layout) ? 0 : 3);
  }

  /** Whether each pixel is three adjacent bytes, so that the picture can take their place. */
  private static boolean holdsPicture(SampleModel layout) {
    return layout instanceof PixelInterleavedSampleModel interleaved
        && layout.getDataType() == DataBuffer.TYPE_BYTE
        && interleaved.getPixelStride() == 3
        && interleaved.getScanlineStride() == 3 * layout.getWidth();
  }

  int bands() {
    return raster.getNumBands();
  }

  /** The alpha band alone, as a grey image. */
  Samples alphaAsGrey() {
    Raster band =
        raster.createChild(0, 0, raster.getWidth(), raster.getHeight(), 0, 0, new int[] {colours});
    return new Samples(
        band, 1, Alpha.NONE, null, new double[] {fullScale[colours]}, deep, false, Double.NaN);
  }

  /** These samples, with the alpha band taken for one more measurement and left out. */
  Samples opaque() {
    return new Samples(raster, colours, Alpha.NONE, palette, fullScale, deep, inverted, noData);
  }

  /** These samples, with the value for missing pixels taken as any other. */
  Samples withoutNoData() {
    return new Samples(raster, colours, alpha, palette, fullScale, deep, inverted, Double.NaN);
  }

  /** Visits all pixels in reading order, in a buffer that does not grow with the image. */
  void forEachRun(RunVisitor visitor) {
    int width = raster.getWidth();
    double[] run = new double[Math.min(width, RUN_PIXELS) * bands()];
    for (int y = 0; y < raster.getHeight(); y++) {
      for (int x = 0; x < width; x += RUN_PIXELS) {
        int pixels = Math.min(RUN_PIXELS, width - x);
        visitor.visit(raster.getPixels(x, y, pixels, 1, run), pixels * bands(), y * width + x);
      }
    }
  }

  /**
   * Converts to RGB, which may overwrite the samples.
   *
   * @param range of the colour bands; null is the whole range of their type
   * @param background the grey level on which transparency is composed
   */
  Picture toPicture(@Nullable ValueRange range, int background) {
    ValueRange[] ranges =
        IntStream.range(0, bands())
            .mapToObj(
                band ->
                    range != null && band < colours ? range : new ValueRange(0, fullScale[band]))
            .toArray(ValueRange[]::new);
    double missing = range == null ? Double.NaN : noData;
    Picture picture =
        holdsPicture(raster.getSampleModel())
                && raster.getDataBuffer() instanceof DataBufferByte bytes
            ? new Picture(raster.getWidth(), raster.getHeight(), bytes.getData())
            : Picture.blank(raster.getWidth(), raster.getHeight());
    byte[] rgb = picture.rgb();
    int[] levels = new int[bands()];
    forEachRun(
        (run, length, firstPixel) -> {
          for (int from = 0, to = 3 * firstPixel; from < length; from += levels.length) {
            for (int band = 0; band < levels.length; band++) {
              levels[band] =
                  band < colours && run[from + band] == missing
                      ? 0
                      : ranges[band].level(run[from + band]);
            }
            int argb = palette != null ? palette.getRGB((int) run[from]) : argb(levels);
            int opacity = argb >>> 24;
            int weight = alpha == Alpha.PREMULTIPLIED ? 255 : opacity;
            for (int shift = 16; shift >= 0; shift -= 8) {
              int colour = ((argb >> shift) & 255) * weight;
              rgb[to++] = Resampler.clamp((colour + background * (255 - opacity) + 127) / 255);
            }
          }
        });
    return picture;
  }

  private int argb(int[] levels) {
    int argb = alpha == Alpha.NONE ? 255 : levels[colours];
    for (int channel = 0; channel < 3; channel++) {
      int level = levels[colours < 3 ? 0 : channel];
      if (colours == 4) { // CMYK, without a profile, as Pillow converts it
        level = ((255 - level) * (255 - levels[3]) + 127) / 255;
      }
      argb = argb << 8 | (inverted ? 255 - level : level);
    }
    return argb;
  }
}
