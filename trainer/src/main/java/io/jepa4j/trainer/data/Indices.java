package io.jepa4j.trainer.data;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Ways to choose among numbered inputs. */
public final class Indices {
  private Indices() {}

  /** The numbers below {@code count}, in consecutive batches. */
  public static List<int[]> batches(int count, int size) {
    return batches(IntStream.range(0, count).toArray(), size);
  }

  public static List<int[]> batches(int[] all, int size) {
    return IntStream.iterate(0, from -> from < all.length, from -> from + size)
        .mapToObj(from -> Arrays.copyOfRange(all, from, Math.min(all.length, from + size)))
        .toList();
  }

  /** Up to {@code max} numbers below {@code count}, evenly spaced, since data is often sorted. */
  public static IntStream spread(int count, int max) {
    int taken = Math.min(max, count);
    return IntStream.range(0, taken).map(i -> (int) ((long) i * count / taken));
  }

  /** Draws numbers in proportion to their weights. */
  public static ToIntFunction<RandomGenerator> weighted(double[] weights) {
    double[] upTo = weights.clone();
    for (int i = 1; i < upTo.length; i++) {
      upTo[i] += upTo[i - 1];
    }
    return random -> {
      int found = Arrays.binarySearch(upTo, random.nextDouble(upTo[upTo.length - 1]));
      return found < 0 ? -found - 1 : found;
    };
  }
}
