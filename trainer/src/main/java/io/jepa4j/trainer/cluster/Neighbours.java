package io.jepa4j.trainer.cluster;

import java.util.Arrays;
import java.util.stream.IntStream;

/** The points nearest to one, nearest first, found by brute force. */
public final class Neighbours {
  /** Each is a distance's bits above an index, which sort as the distances do. */
  private final long[] sorted;

  private Neighbours(long[] sorted) {
    this.sorted = sorted;
  }

  static Neighbours of(float[][] points, int point, int most) {
    long[] all =
        IntStream.range(0, points.length)
            .filter(other -> other != point)
            .mapToLong(
                other ->
                    (long) Float.floatToIntBits(distance(points[point], points[other])) << 32
                        | other)
            .toArray();
    Arrays.sort(all);
    return new Neighbours(Arrays.copyOf(all, Math.min(most, all.length)));
  }

  public static float distance(float[] a, float[] b) {
    float sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return (float) Math.sqrt(sum);
  }

  int size() {
    return sorted.length;
  }

  int index(int rank) {
    return (int) sorted[rank];
  }

  float distance(int rank) {
    return Float.intBitsToFloat((int) (sorted[rank] >> 32));
  }
}
