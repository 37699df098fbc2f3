package io.jepa4j.core.image;

import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;

/** A class number for every pixel, in rows. Numbers are unsigned bytes. */
public record ClassMap(int width, int height, byte[] classes) {
  /** In a ground truth, a pixel that counts for nothing. */
  public static final int IGNORED = 255;

  private static final int OPACITY_PERCENT = 50;

  public int at(int x, int y) {
    return classes[y * width + x] & 255;
  }

  /** A grey PNG whose values are the class numbers. */
  public byte[] png() {
    return ImageEncoder.greyPng(width, height, classes);
  }

  /** A grey PNG that is white on one class and black elsewhere. */
  public byte[] pngOf(int wanted) {
    byte[] mask = new byte[classes.length];
    for (int i = 0; i < mask.length; i++) {
      mask[i] = (byte) ((classes[i] & 255) == wanted ? 255 : 0);
    }
    return ImageEncoder.greyPng(width, height, mask);
  }

  /** One class in COCO's compressed run-length encoding, which walks down the columns. */
  public String runLengthsOf(int wanted) {
    StringBuilder text = new StringBuilder();
    int[] lastTwo = new int[2];
    int runs = 0;
    int length = 0;
    for (int i = 0; i <= classes.length; i++, length++) {
      if (i == classes.length || (at(i / height, i % height) == wanted) != (runs % 2 == 1)) {
        // From the fourth on, a run is written as its difference from the last of its own value.
        appendSigned(text, runs > 2 ? length - lastTwo[runs % 2] : length);
        lastTwo[runs++ % 2] = length;
        length = 0;
      }
    }
    return text.toString();
  }

  /**
   * Tints a picture of any size with each class's colour, 0xRRGGBB. Black and ignored pixels stay
   * as they are.
   */
  public Picture over(Picture picture, int[] palette) {
    byte[] rgb = picture.rgb().clone();
    for (int y = 0, at = 0; y < picture.height(); y++) {
      int row = (int) ((y + 0.5) * height / picture.height());
      for (int x = 0; x < picture.width(); x++, at += 3) {
        int number = at((int) ((x + 0.5) * width / picture.width()), row);
        int colour = number < palette.length ? palette[number] : 0;
        for (int channel = 0; channel < 3 && colour != 0; channel++) {
          int tint = (colour >> (16 - 8 * channel)) & 255;
          rgb[at + channel] =
              (byte)
                  (((rgb[at + channel] & 255) * (100 - OPACITY_PERCENT) + tint * OPACITY_PERCENT)
                      / 100);
        }
      }
    }
    return new Picture(picture.width(), picture.height(), rgb);
  }

  /** Five bits to a character, lowest first, with a sixth that says whether more follow. */
  private static void appendSigned(StringBuilder text, int number) {
    for (boolean more = true; more; ) {
      int bits = number & 31;
      number >>= 5;
      more = number != (bits >= 16 ? -1 : 0);
      text.append((char) ('0' + bits + (more ? 32 : 0)));
    }
  }
}
