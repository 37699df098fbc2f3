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
      parameters = $0
      velocities = $2
      torch._foreach_mul_(velocities, $5)
      torch._foreach_add_(velocities, torch._foreach_add($1, parameters, alpha=$4))
      torch._foreach_add_(parameters, velocities, alpha=-$3)
      parameters[0]
      """;

  @Override
  public void prepare(Parameter parameter) {
    variables.add("sgd." + parameter.name(), Tensor.zeros(parameter.shape()));
  }

  @Override
  public void step(
      List<String> names, List<NDArray> gradients, double learningRate, double weightDecay) {
    torch.call(
        STEP,
        variables.all("", names),
        gradients,
        variables.all("sgd.", names),
        learningRate,
        weightDecay,
        momentum);
  }
}
