package io.jepa4j.core.vision.image;

import java.util.Arrays;

/**
 * Pillow's antialiased 8-bit resize: separable, and in fixed point. Published models were trained
 * on its output, and small differences in pixels grow through a deep network.
 */
public final class Resampler {
  private static final int PRECISION_BITS = 22;
  private static final int HALF = 1 << (PRECISION_BITS - 1);

  /** The rows resized together: enough to fill vectors, and few enough to stay in the cache. */
  private static final int STRIP = 128;

  /** The kernels, with their radius in pixels. */
  public enum Filter {
    BILINEAR(1),
    BICUBIC(2),
    LANCZOS(3);

    private final int radius;

    Filter(int radius) {
      this.radius = radius;
    }

    private double weight(double x) {
      if (x >= radius) {
        return 0;
      }
      return switch (this) {
        case BILINEAR -> 1 - x;
        case BICUBIC -> x < 1 ? (1.5 * x - 2.5) * x * x + 1 : -0.5 * (((x - 5) * x + 8) * x - 4);
        case LANCZOS -> sinc(x) * sinc(x / 3);
      };
    }

    private static double sinc(double x) {
      return x == 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
    }
  }

  /** A region of a picture, in pixels that need not be whole. */
  public record Box(double left, double top, double width, double height) {
    public static Box of(Picture picture) {
      return new Box(0, 0, picture.width(), picture.height());
    }
  }

  /** For each output pixel along an axis, its first input pixel and the weights from there on. */
  private record Taps(int[] first, int[][] weights) {
    int start() {
      return first[0];
    }

    /** How many input pixels all the outputs touch. */
    int span() {
      return first[first.length - 1] + weights[first.length - 1].length - start();
    }

    int maxLength() {
      return Arrays.stream(weights).mapToInt(each -> each.length).max().orElseThrow();
    }

    /** These taps, for an input that has been cut down to their span. */
    Taps fromZero() {
      return new Taps(Arrays.stream(first).map(pixel -> pixel - start()).toArray(), weights);
    }
  }

  /** The rows or the columns of a picture, from one pixel on. Steps are in bytes. */
  private record Lines(byte[] rgb, int start, int lineStep, int pixelStep) {
    static Lines rows(Picture picture, int left) {
      return new Lines(picture.rgb(), 3 * left, 3 * picture.width(), 3);
    }

    static Lines columns(Picture picture, int top) {
      return new Lines(picture.rgb(), 3 * top * picture.width(), 3, 3 * picture.width());
    }

    void read(int line, int[] levels) {
      for (int i = 0, at = start + line * lineStep; i < levels.length; i += 3, at += pixelStep) {
        levels[i] = rgb[at] & 255;
        levels[i + 1] = rgb[at + 1] & 255;
        levels[i + 2] = rgb[at + 2] & 255;
      }
    }

    void write(int line, int[] sums) {
      for (int i = 0, at = start + line * lineStep; i < sums.length; i += 3, at += pixelStep) {
        rgb[at] = clamp(sums[i] >> PRECISION_BITS);
        rgb[at + 1] = clamp(sums[i + 1] >> PRECISION_BITS);
        rgb[at + 2] = clamp(sums[i + 2] >> PRECISION_BITS);
      }
    }
  }

  private Resampler() {}

  /**
   * Scales one region to a size. Nothing outside the region is computed, however long the picture.
   */
  public static Picture resize(Picture source, Box box, int width, int height, Filter filter) {
    Taps across = taps(source.width(), box.left(), box.width(), width, filter);
    Taps down = taps(source.height(), box.top(), box.height(), height, filter);
    // The first pass is rounded, so the order of the passes matters. This is Pillow 13's order.
    long rowsLost = source.height() - Math.round(source.height() * (height / box.height()));
    long columnsLost = source.width() - Math.round(source.width() * (width / box.width()));
    if (rowsLost > 0 && rowsLost > 2 * columnsLost) {
      return resizeRows(
          resizeColumns(source, across.start(), across.span(), down), 0, height, across.fromZero());
    }
    return resizeColumns(
        resizeRows(source, down.start(), down.span(), across), 0, width, down.fromZero());
  }

  private static Picture resizeRows(Picture source, int top, int rows, Taps taps) {
    Picture result = Picture.blank(taps.first().length, rows);
    for (int y = 0; y < rows; y += STRIP) {
      blend(
          Lines.columns(source, top + y),
          Lines.columns(result, y),
          Math.min(STRIP, rows - y),
          taps);
    }
    return result;
  }

  private static Picture resizeColumns(Picture source, int left, int columns, Taps taps) {
    Picture result = Picture.blank(columns, taps.first().length);
    blend(Lines.rows(source, left), Lines.rows(result, 0), columns, taps);
    return result;
  }

  /**
   * Makes each output line a weighted sum of input lines. Each of those is widened once, into an
   * array of its own: that is the one form of this loop that Java 17 vectorises.
   */
  private static void blend(Lines in, Lines out, int pixels, Taps taps) {
    int[][] recent = new int[taps.maxLength()][3 * pixels];
    int[] sums = new int[3 * pixels];
    for (int line = 0, unread = 0; line < taps.first().length; line++) {
      Arrays.fill(sums, HALF);
      int from = taps.first()[line];
      for (int weight : taps.weights()[line]) {
        int[] levels = recent[from % recent.length];
        if (from >= unread) {
          in.read(from, levels);
          unread = from + 1;
        }
        addTo(sums, levels, weight);
        from++;
      }
      out.write(line, sums);
    }
  }

  private static void addTo(int[] sums, int[] levels, int weight) {
    for (int i = 0; i < sums.length; i++) {
      sums[i] += levels[i] * weight;
    }
  }

  private static Taps taps(int available, double start, double length, int outputs, Filter filter) {
    double scale = length / outputs;
    double spread = Math.max(scale, 1);
    double radius = filter.radius * spread;
    Taps taps = new Taps(new int[outputs], new int[outputs][]);
    for (int i = 0; i < outputs; i++) {
      double centre = start + (i + 0.5) * scale;
      int first = Math.max(0, (int) (centre - radius + 0.5));
      double[] weights = new double[Math.min(available, (int) (centre + radius + 0.5)) - first];
      double sum = 0;
      for (int j = 0; j < weights.length; j++) {
        weights[j] = filter.weight(Math.abs(first + j + 0.5 - centre) / spread);
        sum += weights[j];
      }
      taps.first()[i] = first;
      taps.weights()[i] = new int[weights.length];
      for (int j = 0; j < weights.length; j++) {
        double fixed = weights[j] / sum * (1 << PRECISION_BITS);
        taps.weights()[i][j] = (int) (fixed + Math.copySign(0.5, fixed));
      }
    }
    return taps;
  }

  static byte clamp(int level) {
    return (byte) Math.max(0, Math.min(255, level));
  }
}
