package io.jepa4j.trainer.data;

import java.util.List;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Draws a source by its weight, and then any of its inputs. */
public record Blend(List<Integer> sizes, List<Double> weights, Seeds seeds) implements Order {
  @Override
  public int[] batch(int step, int batchSize) {
    RandomGenerator random = seeds.stream("blend", step);
    ToIntFunction<RandomGenerator> sources =
        Indices.weighted(weights.stream().mapToDouble(weight -> weight).toArray());
    return IntStream.range(0, batchSize)
        .map(row -> sources.applyAsInt(random))
        .map(
            source ->
                IntStream.range(0, source).map(sizes::get).sum()
                    + random.nextInt(sizes.get(source)))
        .toArray();
  }
}
