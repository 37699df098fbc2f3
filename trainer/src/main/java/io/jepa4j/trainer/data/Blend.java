package io.jepa4j.trainer.data;

import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Draws a source by its weight, and then any of its inputs. */
public final class Blend implements Order {
  private final List<Integer> sizes;
  private final List<Double> weights;
  private final double total;
  private final Seeds seeds;

  public Blend(List<Integer> sizes, List<Double> weights, Seeds seeds) {
    this.sizes = sizes;
    this.weights = weights;
    this.seeds = seeds;
    total = weights.stream().mapToDouble(Double::doubleValue).sum();
  }

  @Override
  public int[] batch(int step, int batchSize) {
    RandomGenerator random = seeds.stream("blend", step);
    return IntStream.range(0, batchSize).map(row -> draw(random)).toArray();
  }

  private int draw(RandomGenerator random) {
    int source = 0;
    int first = 0;
    for (double left = random.nextDouble(total);
        source < sizes.size() - 1 && left >= weights.get(source);
        source++) {
      left -= weights.get(source);
      first += sizes.get(source);
    }
    return first + random.nextInt(sizes.get(source));
  }
}
