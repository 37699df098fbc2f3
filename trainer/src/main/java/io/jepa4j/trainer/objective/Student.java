package io.jepa4j.trainer.objective;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.mask.Masks;

/**
 * The model being pretrained, and what objectives need to train it.
 *
 * @param start its architecture and its weights before the first step
 * @param network built from {@code start}
 */
public record Student(
    Checkpoint start, Network network, Views views, Masks.Sampler masks, Seeds seeds) {
  Encoder encoder() {
    return network.encoder();
  }

  Predictor predictor() {
    return network.predictor().orElseThrow();
  }

  Masks drawMasks(int step, int batchSize) {
    return masks.draw(batchSize, seeds.stream("masks", step));
  }
}
