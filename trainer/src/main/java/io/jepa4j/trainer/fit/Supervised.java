package io.jepa4j.trainer.fit;

import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/**
 * Learning from labels, as an objective for the one loop.
 *
 * @param validate called after every {@code stepsPerEpoch} steps
 */
record Supervised(
    Classifier classifier,
    IntFunction<Map<String, Tensor>> batches,
    BestEpochTracker tracker,
    int stepsPerEpoch,
    Consumer<TorchOps> validate)
    implements Objective<Map<String, Tensor>> {
  @Override
  public Map<String, Tensor> batch(int index, double progress) {
    return batches.apply(index);
  }

  @Override
  public Loss loss(TorchOps ops, Map<String, Tensor> batch) {
    return new Loss(classifier.loss(ops, classifier.logits(ops, batch), batch), Map.of());
  }

  @Override
  public void afterStep(TorchOps ops, double progress) {
    if (tracker.countStep() % stepsPerEpoch == 0) {
      validate.accept(ops);
    }
  }
}
