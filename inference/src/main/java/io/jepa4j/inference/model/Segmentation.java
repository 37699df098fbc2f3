package io.jepa4j.inference.model;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A segmenter's answer for one image. It holds probabilities at the network's resolution, and
 * scales them up on the thread that asks, so a large photograph does not hold up the model.
 */
public final class Segmentation {
  /** A class for every pixel, and the classes that occur. */
  public record Rendering(ClassMap map, List<Segment> segments) {}

  private final Legend legend;
  private final int rows;
  private final int columns;
  private final float[][] probabilities; // [row · column][class]
  private final int width;
  private final int height;

  @Internal
  public Segmentation(Legend legend, Tensor logits, int width, int height) {
    this.legend = legend;
    this.width = width;
    this.height = height;
    rows = logits.size(1);
    columns = logits.size(2);
    probabilities =
        Strides.view(
                logits,
                new int[] {rows * columns, logits.size(0)},
                new int[] {1, rows * columns},
                0)
            .vectors();
    Arrays.stream(probabilities).forEach(Vectors::softmax);
  }

  public Legend legend() {
    return legend;
  }

  /** Those of the upright image. */
  public long pixels() {
    return (long) width * height;
  }

  /** At the size of the upright image. */
  public Rendering render() {
    return render(width, height);
  }

  /** At any size, by bilinear interpolation of the probabilities. */
  public Rendering render(int outWidth, int outHeight) {
    int count = legend.classes().size();
    byte[] classes = new byte[Math.multiplyExact(outWidth, outHeight)];
    Tally[] tallies = Stream.generate(Tally::new).limit(count).toArray(Tally[]::new);
    float[][] line = new float[columns][count];
    for (int y = 0; y < outHeight; y++) {
      float down = source(y, outHeight, rows);
      for (int column = 0; column < columns; column++) {
        float[] above = probabilities[((int) down) * columns + column];
        float[] below = probabilities[Math.min((int) down + 1, rows - 1) * columns + column];
        blend(above, below, down - (int) down, line[column]);
      }
      float[] pixel = new float[count];
      for (int x = 0; x < outWidth; x++) {
        float across = source(x, outWidth, columns);
        int best =
            blend(
                line[(int) across],
                line[Math.min((int) across + 1, columns - 1)],
                across - (int) across,
                pixel);
        classes[y * outWidth + x] = (byte) best;
        tallies[best].add(x, y, pixel[best]);
      }
    }
    List<Segment> segments =
        IntStream.range(0, count)
            .filter(i -> tallies[i].area > 0)
            .mapToObj(i -> tallies[i].toSegment(i, legend.classes().get(i).label()))
            .toList();
    return new Rendering(new ClassMap(outWidth, outHeight, classes), segments);
  }

  private static float source(int position, int size, int sourceSize) {
    return (float)
        Math.max(0, Math.min(sourceSize - 1, (position + 0.5) * sourceSize / size - 0.5));
  }

  /** Mixes two distributions into {@code out}, and returns its likeliest class. */
  private static int blend(float[] a, float[] b, float share, float[] out) {
    int best = 0;
    for (int i = 0; i < out.length; i++) {
      out[i] = a[i] + share * (b[i] - a[i]);
      best = out[i] > out[best] ? i : best;
    }
    return best;
  }

  private static final class Tally {
    private int area;
    private double confidence;
    private int left = Integer.MAX_VALUE;
    private int top = Integer.MAX_VALUE;
    private int right;
    private int bottom;

    void add(int x, int y, float probability) {
      area++;
      confidence += probability;
      left = Math.min(left, x);
      top = Math.min(top, y);
      right = Math.max(right, x + 1);
      bottom = y + 1;
    }

    Segment toSegment(int index, String label) {
      return new Segment(
          index, label, confidence / area, area, new Segment.Box(left, top, right, bottom));
    }
  }
}
