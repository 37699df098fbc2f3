package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import java.util.List;

/**
 * LAMB, for very large batches: AdamW's update, scaled to the size of each weight. What is not
 * decayed is not scaled either.
 */
record Lamb(Adam adam) implements Optimiser.Rule {
  private static final String STEP =
      """
      parameters = $parameters
      for weight, gradient, mean, square, steps in zip(parameters, $gradients, $means, $squares, $steps):
        count = torch.add_(steps, 1)
        first = torch.lerp_(mean, gradient, 1. - $beta1) / (1. - $beta1 ** count)
        second = torch.lerp_(square, gradient.square(), 1. - $beta2) / (1. - $beta2 ** count)
        update = first / (second.sqrt() + $epsilon) + $decay * weight
        if $decay > 0.:
          own = torch.linalg_vector_norm(weight)
          size = torch.linalg_vector_norm(update)
          update = update * torch.where(own * size > 0, own / size, 1.)
        torch.add_(weight, update, alpha=-$rate)
      parameters[0]
      """;

  @Override
  public void prepare(Parameter parameter) {
    adam.prepare(parameter);
  }

  @Override
  public void step(
      List<String> names, List<NDArray> gradients, double learningRate, double weightDecay) {
    adam.run(STEP, names, gradients, learningRate, weightDecay);
  }
}
