package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;

/** Stochastic gradient descent with momentum. */
record Sgd(Torch torch, Variables variables, double momentum) implements Optimiser.Rule {
  private static final String STEP =
      """
      parameters = $parameters
      velocities = $velocities
      torch._foreach_mul_(velocities, $momentum)
      torch._foreach_add_(velocities, torch._foreach_add($gradients, parameters, alpha=$decay))
      torch._foreach_add_(parameters, velocities, alpha=-$rate)
      parameters[0]
      """;

  @Override
  public void prepare(Parameter parameter) {
    variables.add("sgd." + parameter.name(), Tensor.zeros(parameter.shape()));
  }

  @Override
  public void step(
      List<String> names, List<NDArray> gradients, double learningRate, double weightDecay) {
    torch
        .script(STEP)
        .with("parameters", variables.all("", names))
        .with("gradients", gradients)
        .with("velocities", variables.all("sgd.", names))
        .with("rate", learningRate)
        .with("decay", weightDecay)
        .with("momentum", momentum)
        .run();
  }
}
