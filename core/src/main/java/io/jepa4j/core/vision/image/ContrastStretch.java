package io.jepa4j.core.vision.image;

import java.awt.image.DataBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Chooses black and white for an image of more than 8 bits. A photograph fills the range of its
 * type. Sensor counts, heights and temperatures fill a sliver of it, and would all look flat, so
 * they are stretched from their lowest value to their highest.
 */
final class ContrastStretch {
  /** Values that mark missing pixels by convention, also in files that do not declare them. */
  private static final double[] USUAL_NO_DATA = {-32768, -9999};

  /** Anything this large is a marker too, such as the lowest float. */
  private static final double MAX_MAGNITUDE = 1e30;

  /** An extreme value is a marker or a dead pixel if it lies so many spans from all others. */
  private static final double OUTLIER_SPANS = 2;

  private final Samples samples;
  private double min = Double.POSITIVE_INFINITY;
  private double secondMin = Double.POSITIVE_INFINITY;
  private double max = Double.NEGATIVE_INFINITY;
  private double secondMax = Double.NEGATIVE_INFINITY;
  private double maxAlpha;
  private boolean whole = true;
  private boolean widenedBytes = true;

  private ContrastStretch(Samples samples) {
    this.samples = samples;
    samples.forEachRun(this::add);
  }

  /** Converts to RGB. A {@code fixed} range takes the place of the image's own. */
  static Picture toPicture(Samples samples, @Nullable ValueRange fixed, int background) {
    if (!samples.deep()) {
      return samples.toPicture(null, background);
    }
    ContrastStretch found = new ContrastStretch(samples);
    ValueRange own = found.range();
    // Writers mark any fourth band as alpha. Infrared counts would make the picture vanish.
    boolean falseAlpha = own != null && found.maxAlpha != samples.fullScale()[0];
    return (falseAlpha ? samples.opaque() : samples)
        .toPicture(fixed == null ? own : fixed, background);
  }

  /** Null for the whole range of the type. */
  private @Nullable ValueRange range() {
    double others = secondMax - secondMin;
    double low = others > 0 && secondMin - min > OUTLIER_SPANS * others ? secondMin : min;
    double high = others > 0 && max - secondMax > OUTLIER_SPANS * others ? secondMax : max;
    double fullScale = samples.fullScale()[0];
    double share = (high - low) / fullScale;
    boolean photoType =
        fullScale == 1 || samples.raster().getTransferType() == DataBuffer.TYPE_USHORT;
    boolean photo =
        photoType && low >= 0 && high <= fullScale && share > (widenedBytes ? 0.5 / 255 : 0.5);
    if (photo || !(low < high)) {
      return null;
    }
    boolean bytes = whole && low >= 0 && high <= 255 && high - low > 255 / 2.0;
    return bytes ? new ValueRange(0, 255) : new ValueRange(low, high);
  }

  private void add(double[] run, int length, int firstPixel) {
    for (int pixel = 0; pixel < length; pixel += samples.bands()) {
      for (int band = 0; band < samples.colours(); band++) {
        if (isData(run[pixel + band])) {
          add(run[pixel + band]);
        }
      }
      if (samples.alpha() != Samples.Alpha.NONE) {
        maxAlpha = Math.max(maxAlpha, run[pixel + samples.colours()]);
      }
    }
  }

  private void add(double value) {
    if (value < secondMin && value != min) {
      secondMin = Math.max(min, value);
      min = Math.min(min, value);
    }
    if (value > secondMax && value != max) {
      secondMax = Math.min(max, value);
      max = Math.max(max, value);
    }
    whole &= value == Math.rint(value);
    if (widenedBytes) { // 8-bit levels on the type's scale, such as multiples of 257
      double level = value * 255 / samples.fullScale()[0];
      widenedBytes = Math.abs(level - Math.rint(level)) < 1e-3;
    }
  }

  private boolean isData(double value) {
    return Math.abs(value) < MAX_MAGNITUDE
        && value != samples.noData()
        && (value >= 0 || Arrays.binarySearch(USUAL_NO_DATA, value) < 0);
  }
}
