package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a run learns. All its lasting state lies in the run's {@code Variables}.
 *
 * @param <B> a batch, on the heap
 */
public interface Objective<B> {
  /**
   * The result of a forward pass.
   *
   * @param terms scalars to log beside the total
   * @param embeddings [batch, width], watched for collapse; null where the encoder is frozen
   * @param partners the embeddings of another view of the same inputs, if there is one
   */
  record Loss(
      NDArray total,
      Map<String, NDArray> terms,
      @Nullable NDArray embeddings,
      @Nullable NDArray partners) {
    public Loss(NDArray total, Map<String, NDArray> terms) {
      this(total, terms, null, null);
    }

    public Loss with(NDArray otherTotal, Map<String, NDArray> otherTerms) {
      return new Loss(otherTotal, otherTerms, embeddings, partners);
    }
  }

  /**
   * This rank's part of a numbered batch, at a share of the run. A pure function, which may be
   * called ahead of time on another thread.
   */
  B batch(int index, double progress);

  Loss loss(TorchOps ops, B batch);

  /** Called after the optimiser's update, with the share of the schedule that is done. */
  default void afterStep(TorchOps ops, double progress) {}
}
