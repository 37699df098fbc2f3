package io.jepa4j.core.vision.image;

import java.awt.image.BufferedImage;
import java.awt.image.DataBuffer;
import java.awt.image.IndexColorModel;
import java.awt.image.Raster;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A mask file as it is stored, upright and without any blending.
 *
 * @param colours each pixel as 0xRRGGBB
 * @param numbers each pixel's palette index or grey value, or null if the file has neither
 */
public record MaskPixels(int width, int height, int[] colours, int @Nullable [] numbers) {
  /** Transparency is composed on black here, since the clear part of a mask is its background. */
  static MaskPixels of(BufferedImage image, int orientation) {
    Picture numbers = numbersOf(image);
    return of(
        Samples.toPicture(image, 0).upright(orientation),
        numbers == null ? null : numbers.upright(orientation));
  }

  /** Each pixel of {@code numbers} is a 24-bit number. If it is null, grey levels are used. */
  static MaskPixels of(Picture colours, @Nullable Picture numbers) {
    int[] rgb = unpack(colours);
    int[] values = numbers == null ? null : unpack(numbers);
    if (values == null
        && Arrays.stream(rgb).allMatch(colour -> colour == (colour & 255) * 0x010101)) {
      values = Arrays.stream(rgb).map(colour -> colour & 255).toArray();
    }
    return new MaskPixels(colours.width(), colours.height(), rgb, values);
  }

  /** The palette indices or 16-bit grey values, which conversion to colours would lose. */
  private static @Nullable Picture numbersOf(BufferedImage image) {
    Raster raster = image.getRaster();
    boolean deep =
        image.getColorModel().getTransferType() == DataBuffer.TYPE_USHORT
            && raster.getNumBands() == 1;
    if (!deep && !(image.getColorModel() instanceof IndexColorModel palette && !isGrey(palette))) {
      return null;
    }
    Picture packed = Picture.blank(image.getWidth(), image.getHeight());
    for (int i = 0; i < packed.rgb().length / 3; i++) {
      int value = raster.getSample(i % packed.width(), i / packed.width(), 0);
      value = value == 0xFFFF ? 255 : value;
      packed.rgb()[3 * i + 1] = (byte) (value >> 8);
      packed.rgb()[3 * i + 2] = (byte) value;
    }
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
