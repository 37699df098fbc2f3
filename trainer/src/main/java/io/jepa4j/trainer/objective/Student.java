package io.jepa4j.trainer.objective;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.parallel.Ranks;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * The model being pretrained, and what objectives need to train it.
 *
 * @param start its architecture and its weights before the first step
 * @param network built from {@code start}
 */
public record Student(
    Checkpoint start, Network network, Recipe recipe, Masks.Schedule masks, Ranks ranks) {
  public Student {
    // Masks that cannot be drawn are refused now, not when the curriculum gets there.
    Stream.of(0.0, 1.0)
        .filter(unused -> network.predictor().isPresent())
        .forEach(progress -> masks.at(network.encoder().grid(), progress));
  }

  public Encoder encoder() {
    return network.encoder();
  }

  public Predictor predictor() {
    return network.predictor().orElseThrow();
  }

  public Seeds seeds() {
    return new Seeds(recipe.training().seed());
  }

  /**
   * Masks for this rank's rows, none of which is padded. All ranks draw them for the whole batch,
   * so that they agree on the lengths.
   */
  public List<Masks> drawMasks(int index, double progress, Tensor inputs) {
    int rows = inputs.size(0);
    Grid grid = encoder().spec().stem().padded() ? Grid.of(inputs.size(1)) : encoder().grid();
    RandomGenerator random = seeds().stream("masks", index);
    return masks.at(grid, progress).stream()
        .map(sampler -> sampler.draw(rows * ranks.size(), random))
        .map(
            all ->
                new Masks(
                    ranks.share(all.visible()), all.hidden().stream().map(ranks::share).toList()))
        .toList();
  }
}
