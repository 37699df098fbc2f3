package io.jepa4j.trainer.data;

import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** Independent random streams, each named by its purpose and a number such as the step. */
public record Seeds(long seed) {
  public SplittableRandom stream(String purpose, long index) {
    return new SplittableRandom(mix(mix(mix(seed) ^ purpose.hashCode()) ^ index));
  }

  /** The numbers below {@code size}, shuffled. */
  public static int[] permutation(int size, RandomGenerator random) {
    int[] order = new int[size];
    for (int i = 0; i < size; i++) {
      int other = random.nextInt(i + 1);
      order[i] = order[other];
      order[other] = i;
    }
    return order;
  }

  private static long mix(long value) {
    return new SplittableRandom(value).nextLong();
  }
}
