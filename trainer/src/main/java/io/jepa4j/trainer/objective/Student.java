package io.jepa4j.trainer.objective;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * The model being pretrained, and what objectives need to train it.
 *
 * @param start its architecture and its weights before the first step
 * @param network built from {@code start}
 */
public record Student(
    Checkpoint start,
    Network network,
    Views views,
    List<Masks.Sampler> masks,
    Recipe.Distance distance,
    Seeds seeds) {
  Encoder encoder() {
    return network.encoder();
  }

  Predictor predictor() {
    return network.predictor().orElseThrow();
  }

  List<Masks> drawMasks(int step, int batchSize) {
    RandomGenerator random = seeds.stream("masks", step);
    return masks.stream().map(sampler -> sampler.draw(batchSize, random)).toList();
  }
}
