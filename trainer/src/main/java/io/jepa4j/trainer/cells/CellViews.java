package io.jepa4j.trainer.cells;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.ExpressionPreprocessing;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Views;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Cells for the objectives: split into halves of their molecules, or drawn in contrasts of
 * perturbed and control.
 */
final class CellViews implements Views {
  /** Of a larger count, half is near enough. */
  private static final int MOST_MOLECULES = 4096;

  private final Screen screen;
  private final Feed feed;
  private final Order order;
  private final List<Effects.Contrast> contrasts = new ArrayList<>();
  private double[] cumulative = {};

  CellViews(Screen screen, Feed feed) {
    this.screen = screen;
    this.feed = feed;
    order = new Shuffle(screen.size(), feed.seeds());
  }

  /**
   * Each two views share out a cell's molecules, so that they have its state in common and none of
   * its noise.
   */
  @Override
  public List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned) {
    int[] inputs = feed.own(order, index);
    return IntStream.range(0, renderings.size())
        .mapToObj(
            view -> {
              ExpressionPreprocessing preprocessing =
                  (ExpressionPreprocessing) renderings.get(view);
              return Tensor.stack(
                  Arrays.stream(inputs)
                      .mapToObj(
                          input -> {
                            RandomGenerator random =
                                feed.seeds().stream(
                                    "halves" + view / 2, (long) index * screen.size() + input);
                            double[] counts =
                                preprocessing.counts(screen.entries().get(input).cell());
                            Arrays.setAll(
                                counts,
                                gene ->
                                    view % 2 == 0
                                        ? half(counts[gene], random)
                                        : counts[gene] - half(counts[gene], random));
                            return preprocessing.normalise(counts);
                          })
                      .toList());
            })
        .toList();
  }

  @Override
  public Tensor plain(int[] inputs, Preprocessing rendering) {
    return Tensor.stack(
        Arrays.stream(inputs)
            .mapToObj(
                input ->
                    ((ExpressionPreprocessing) rendering).apply(screen.entries().get(input).cell()))
            .toList());
  }

  int batchSize() {
    return feed.batchSize();
  }

  /**
   * One of the {@code known} perturbations, by the root of its number of cells, in the batch of a
   * random one of them.
   */
  synchronized Effects.Contrast draw(RandomGenerator random, Predicate<String> known) {
    if (contrasts.isEmpty()) {
      Effects effects = new Effects(screen, (ExpressionPreprocessing) feed.renderings().get(0));
      effects.perturbations().stream()
          .filter(perturbation -> perturbation.genes().stream().allMatch(known))
          .map(effects::contrasts)
          .forEach(contrasts::addAll);
      if (contrasts.isEmpty()) {
        throw Jepa4jException.Kind.INVALID.because(
            "the model knows none of the genes that these cells had perturbed. Validate on another"
                + " replicate of the same screen.");
      }
      cumulative =
          contrasts.stream()
              .mapToDouble(
                  contrast -> contrast.size() / Math.sqrt(effects.cells(contrast.perturbation())))
              .toArray();
      for (int i = 1; i < cumulative.length; i++) {
        cumulative[i] += cumulative[i - 1];
      }
    }
    int found =
        Arrays.binarySearch(cumulative, random.nextDouble(cumulative[cumulative.length - 1]));
    return contrasts.get(found < 0 ? -found - 1 : found);
  }

  private static double half(double count, RandomGenerator random) {
    if (count > MOST_MOLECULES) {
      return count / 2;
    }
    int heads = 0;
    for (int left = (int) count; left > 0; left -= Long.SIZE) {
      heads += Long.bitCount(random.nextLong() >>> Math.max(0, Long.SIZE - left));
    }
    return heads + (count % 1 > 0 && random.nextBoolean() ? count % 1 : 0);
  }
}
