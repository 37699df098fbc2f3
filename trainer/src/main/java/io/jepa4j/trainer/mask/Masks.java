package io.jepa4j.trainer.mask;

import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * The masks of one batch, as token indices.
 *
 * @param visible [batch, visible]
 * @param hidden one [batch, hidden] for each pass of the predictor
 */
public record Masks(Tensor visible, List<Tensor> hidden) {
  /** Draws masks. */
  public interface Sampler {
    Masks draw(int batchSize, RandomGenerator random);
  }
}
