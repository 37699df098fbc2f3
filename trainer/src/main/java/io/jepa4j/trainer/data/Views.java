package io.jepa4j.trainer.data;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;

/**
 * Randomly altered copies of unlabelled inputs: all that an objective knows of a modality's data.
 */
public interface Views {
  /**
   * The batch of a step, as one [batch, ...] tensor for each of {@code renderings}.
   *
   * @param aligned whether the views of an input show the same part of it, token for token
   */
  List<Tensor> batch(int step, List<Preprocessing> renderings, boolean aligned);
}
