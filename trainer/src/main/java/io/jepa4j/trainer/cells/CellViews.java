package io.jepa4j.trainer.cells;

import io.jepa4j.core.cells.ExpressionPreprocessing;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Views;
import java.util.List;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Cells for the objectives: split into halves of their molecules, or drawn in contrasts of
 * perturbed and control.
 */
final class CellViews implements Views {
  /** A larger count is split into equal halves, not molecule by molecule. */
  private static final int MAX_MOLECULES = 4096;

  private final Screen screen;
  private final Feed feed;
  private final Order order;
  private @Nullable TrainingContrasts training;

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
    return Views.stack(
        renderings.size(),
        feed.own(order, index),
        (view, input) -> {
          ExpressionPreprocessing preprocessing = (ExpressionPreprocessing) renderings.get(view);
          RandomGenerator random =
              feed.seeds().stream("halves" + view / 2, (long) index * screen.size() + input);
          double[] counts = preprocessing.counts(screen.entries().get(input).cell());
          for (int gene = 0; gene < counts.length; gene++) {
            double half = half(counts[gene], random);
            counts[gene] = view % 2 == 0 ? half : counts[gene] - half;
          }
          return preprocessing.normalise(counts);
        });
  }

  @Override
  public Tensor plain(int input, Preprocessing rendering) {
    return ((ExpressionPreprocessing) rendering).apply(screen.entries().get(input).cell());
  }

  int batchSize() {
    return feed.batchSize();
  }

  /** The contrasts to train on, which are worked out on first use. */
  synchronized TrainingContrasts training(Predicate<String> known) {
    if (training == null) {
      training =
          new TrainingContrasts(screen, (ExpressionPreprocessing) feed.renderings().get(0), known);
    }
    return training;
  }

  private static double half(double count, RandomGenerator random) {
    if (count > MAX_MOLECULES) {
      return count / 2;
    }
    int heads = 0;
    for (int left = (int) count; left > 0; left -= Long.SIZE) {
      heads += Long.bitCount(random.nextLong() >>> Math.max(0, Long.SIZE - left));
    }
    return heads + (count % 1 > 0 && random.nextBoolean() ? count % 1 : 0);
  }
}
