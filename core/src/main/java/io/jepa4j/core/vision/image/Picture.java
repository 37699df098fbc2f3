package io.jepa4j.core.vision.image;

/** Pixels in rows, three bytes each: red, green and blue. The array is shared, not copied. */
public record Picture(int width, int height, byte[] rgb) {
  public static Picture blank(int width, int height) {
    return new Picture(width, height, new byte[Math.multiplyExact(3 * width, height)]);
  }

  /** One channel of one pixel, from 0 to 255. */
  public int at(int x, int y, int channel) {
    return rgb[3 * (y * width + x) + channel] & 255;
  }

  /** A copy that is scaled until its longer side has this length. */
  public Picture scaledTo(int side) {
    int longer = Math.max(width, height);
    int across = (int) Math.max(1, (long) width * side / longer);
    int down = (int) Math.max(1, (long) height * side / longer);
    return Resampler.resize(this, Resampler.Box.of(this), across, down, Resampler.Filter.BILINEAR);
  }

  /** A region of the picture; this one itself if the region is all of it. */
  Picture cropped(int left, int top, int columns, int rows) {
    if (columns == width && rows == height) {
      return this;
    }
    Picture region = blank(columns, rows);
    for (int y = 0; y < rows; y++) {
      System.arraycopy(
          rgb, 3 * ((top + y) * width + left), region.rgb, 3 * y * columns, 3 * columns);
    }
    return region;
  }

  /** Applies an EXIF orientation, 1 to 8. Other values change nothing. */
  public Picture upright(int orientation) {
    if (orientation < 2 || orientation > 8) {
      return this;
    }
    boolean transposed = orientation >= 5;
    boolean mirrorX = orientation == 2 || orientation == 3 || orientation >= 7;
    boolean mirrorY = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    Picture turned = transposed ? blank(height, width) : blank(width, height);
    for (int y = 0, from = 0; y < height; y++) {
      int row = mirrorY ? height - 1 - y : y;
      for (int x = 0; x < width; x++) {
        int column = mirrorX ? width - 1 - x : x;
        int to = 3 * (transposed ? column * height + row : row * width + column);
        turned.rgb[to] = rgb[from++];
        turned.rgb[to + 1] = rgb[from++];
        turned.rgb[to + 2] = rgb[from++];
      }
    }
    return turned;
  }
}
