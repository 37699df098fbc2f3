package io.jepa4j.trainer.cells;

import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Views;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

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
  private @Nullable TrainingContrasts lessons;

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

  /** They are worked out on first use. */
  synchronized TrainingContrasts lessons(Predicate<String> known) {
    if (lessons == null) {
      lessons =
          new TrainingContrasts(screen, (ExpressionPreprocessing) feed.renderings().get(0), known);
    }
    return lessons;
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
