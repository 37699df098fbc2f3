package io.jepa4j.trainer.data;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;

/**
 * Randomly altered copies of unlabelled inputs: all that an objective knows of a modality's data.
 */
public interface Views {
  /**
   * This rank's rows of a batch, as one [rows, ...] tensor for each of {@code renderings}.
   *
   * @param aligned whether the views of an input show the same part of it, token for token
   */
  List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned);

  /** Some inputs as they would be served: [inputs, ...], padded if their lengths differ. */
  Tensor plain(int[] inputs, Preprocessing rendering);
}
