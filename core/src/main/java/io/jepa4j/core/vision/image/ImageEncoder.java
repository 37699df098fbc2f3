package io.jepa4j.core.vision.image;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import javax.imageio.ImageIO;
import javax.imageio.stream.MemoryCacheImageOutputStream;

/** Writes pictures as files, in memory. */
public final class ImageEncoder {
  private ImageEncoder() {}

  public static byte[] png(Picture picture) {
    return encode(
        BufferedImage.TYPE_3BYTE_BGR, picture.width(), picture.height(), picture.rgb(), "png");
  }

  public static byte[] jpeg(Picture picture) {
    return encode(
        BufferedImage.TYPE_3BYTE_BGR, picture.width(), picture.height(), picture.rgb(), "jpeg");
  }

  public static byte[] greyPng(int width, int height, byte[] levels) {
    return encode(BufferedImage.TYPE_BYTE_GRAY, width, height, levels, "png");
  }

  private static byte[] encode(int type, int width, int height, byte[] samples, String format) {
    BufferedImage image = new BufferedImage(width, height, type);
    image.getRaster().setDataElements(0, 0, width, height, samples);
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    // Given a plain stream, ImageIO would go through a temporary file.
    try (MemoryCacheImageOutputStream out = new MemoryCacheImageOutputStream(file)) {
      ImageIO.write(image, format, out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return file.toByteArray();
  }
}
