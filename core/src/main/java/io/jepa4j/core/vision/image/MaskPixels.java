package io.jepa4j.core.vision.image;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import java.awt.image.IndexColorModel;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A mask file as it is stored, upright and without any blending. Class numbers give the same result
 * in any type of sample, and are never stretched.
 *
 * @param colours each pixel as 0xRRGGBB, or {@link #NO_DATA}
 * @param numbers each pixel's palette index or grey value, or null if the file has neither
 * @param alternative another source that this file suggests for its set; else {@code VALUES}
 */
public record MaskPixels(
    int width, int height, int[] colours, int @Nullable [] numbers, Source alternative) {
  /** The colour and the number of a pixel that is NaN or negative. */
  public static final int NO_DATA = -1;

  private static final int MAX_NUMBER = 0xFFFF;
  private static final int PACKED_NO_DATA = 0xFFFFFF;
  private static final double ROUNDING_ERROR = 1e-3;

  /** Smooth resizing overshoots 0 and 1, by less than this. */
  private static final double MAX_OVERSHOOT = 0.5;

  /** Where the classes are. A file may fit several, so this is decided for a whole set. */
  public enum Source {
    /** The colours or numbers. Transparency is composed on black, which is the background. */
    VALUES,
    /** Floating point from 0 for black to 1 for white. */
    FRACTIONS,
    /** The alpha band alone, where a file has one. */
    ALPHA
  }

  static MaskPixels of(Picture colours) {
    return of(colours, null, Source.VALUES);
  }

  static MaskPixels of(Samples samples, int orientation, Source source) {
    boolean hasAlpha = samples.alpha() != Samples.Alpha.NONE;
    if (hasAlpha && source == Source.ALPHA) {
      return of(samples.alphaAsGrey(), orientation, Source.VALUES);
    }
    ValueRange range = samples.deep() ? range(samples, source) : null;
    boolean fractions = range != null && range.high() == 1;
    IndexColorModel palette = samples.palette();
    Picture numbers = null;
    if (palette != null ? !isGrey(palette) : samples.deep() && samples.bands() == 1) {
      numbers = pack(samples, fractions ? range : null).upright(orientation);
    }
    Source alternative = fractions ? Source.FRACTIONS : hasAlpha ? Source.ALPHA : Source.VALUES;
    return of(
        samples.withoutNoData().toPicture(range, 0).upright(orientation), numbers, alternative);
  }

  /** Each pixel of {@code numbers} is a 24-bit number. If it is null, grey levels are used. */
  private static MaskPixels of(Picture colours, @Nullable Picture numbers, Source alternative) {
    int[] rgb = unpack(colours);
    int[] values = numbers == null ? null : unpack(numbers);
    for (int i = 0; values != null && i < values.length; i++) {
      if (values[i] == PACKED_NO_DATA) {
        values[i] = NO_DATA;
        rgb[i] = NO_DATA;
      }
    }
    if (values == null
        && Arrays.stream(rgb).allMatch(colour -> colour == (colour & 255) * 0x010101)) {
      values = Arrays.stream(rgb).map(colour -> colour & 255).toArray();
    }
    return new MaskPixels(colours.width(), colours.height(), rgb, values, alternative);
  }

  /** What black and white are in a mask of more than 8 bits. Refuses what can be no class. */
  private static ValueRange range(Samples samples, Source source) {
    DoubleSummaryStatistics all = new DoubleSummaryStatistics();
    DoubleSummaryStatistics fractions = new DoubleSummaryStatistics();
    samples.forEachRun(
        (run, length, firstPixel) -> {
          for (int i = 0; i < length; i++) {
            if (i % samples.bands() < samples.colours() && isData(run[i]) && run[i] != MAX_NUMBER) {
              all.accept(run[i]);
              if (Math.abs(run[i] - Math.rint(run[i])) > ROUNDING_ERROR) {
                fractions.accept(run[i]);
              }
            }
          }
        });
    boolean floats = samples.fullScale()[0] == 1;
    if (fractions.getCount() > 0 || (floats && source == Source.FRACTIONS)) {
      if (all.getMax() > 1 + MAX_OVERSHOOT) {
        throw UNSUITABLE.because(
            "the masks hold fractions, and numbers up to %.4g, so they are neither classes nor"
                + " shares from 0 to 1. Save whole class numbers, and resize masks without"
                + " interpolation.",
            all.getMax());
      }
      return new ValueRange(0, 1);
    }
    if (all.getMax() > MAX_NUMBER) {
      throw UNSUITABLE.because(
          "the mask holds the number %.0f, and the limit is %d. Number the classes from 0.",
          all.getMax(), MAX_NUMBER);
    }
    return new ValueRange(0, Math.round(all.getMax()) > 255 ? MAX_NUMBER : 255);
  }

  private static boolean isData(double sample) {
    return sample > -MAX_OVERSHOOT;
  }

  /** The first band as 24-bit numbers, which conversion to colours would lose. */
  private static Picture pack(Samples samples, @Nullable ValueRange fractions) {
    Picture packed = Picture.blank(samples.raster().getWidth(), samples.raster().getHeight());
    samples.forEachRun(
        (run, length, firstPixel) -> {
          for (int i = 0, at = 3 * firstPixel; i < length; i += samples.bands()) {
            int number = fractions != null ? fractions.level(run[i]) : (int) Math.round(run[i]);
            int value = !isData(run[i]) ? PACKED_NO_DATA : number == MAX_NUMBER ? 255 : number;
            for (int shift = 16; shift >= 0; shift -= 8) {
              packed.rgb()[at++] = (byte) (value >> shift);
            }
          }
        });
    return packed;
  }

  /** Grey files of few bits are decoded through a palette, but their greys are what they mean. */
  private static boolean isGrey(IndexColorModel palette) {
    return !palette.hasAlpha()
        && IntStream.range(0, palette.getMapSize())
            .allMatch(
                i ->
                    palette.getRed(i) == palette.getGreen(i)
                        && palette.getRed(i) == palette.getBlue(i));
  }

  private static int[] unpack(Picture picture) {
    byte[] rgb = picture.rgb();
    int[] values = new int[rgb.length / 3];
    for (int i = 0; i < values.length; i++) {
      values[i] = (rgb[3 * i] & 255) << 16 | (rgb[3 * i + 1] & 255) << 8 | (rgb[3 * i + 2] & 255);
    }
    return values;
  }
}
