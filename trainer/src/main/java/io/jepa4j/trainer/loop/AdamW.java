package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.recipe.Range;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;

/** AdamW, in libtorch's fused kernel. Biases and norms are not decayed. */
final class AdamW {
  private static final String STEP =
      """
      parameters = $0
      steps = $4
      torch._foreach_add_(steps, 1)
      torch._fused_adamw_(parameters, $1, $2, $3, annotate(List[Tensor], []), steps, lr=$5, beta1=$6, beta2=$7, weight_decay=$8, eps=1e-8, amsgrad=False, maximize=False)
      parameters[0]
      """;

  private final Torch torch;
  private final Variables variables;
  private final List<Parameter> parameters;
  private final Range betas;

  AdamW(Torch torch, Variables variables, List<Parameter> parameters, Range betas) {
    this.torch = torch;
    this.variables = variables;
    this.parameters = parameters;
    this.betas = betas;
    for (Parameter parameter : parameters) {
      variables.add("adam.mean." + parameter.name(), Tensor.zeros(parameter.shape()));
      variables.add("adam.square." + parameter.name(), Tensor.zeros(parameter.shape()));
      variables.add("adam.steps." + parameter.name(), Tensor.zeros());
    }
  }

  void step(Gradients gradients, double learningRate, double weightDecay) {
    update(Parameter.Role.WEIGHT, gradients, learningRate, weightDecay);
    update(Parameter.Role.OFFSET, gradients, learningRate, 0);
  }

  private void update(
      Parameter.Role role, Gradients gradients, double learningRate, double weightDecay) {
    List<String> names =
        parameters.stream()
            .filter(parameter -> parameter.role() == role)
            .map(Parameter::name)
            .filter(gradients.byName()::containsKey)
            .toList();
    if (!names.isEmpty()) {
      torch.call(
          STEP,
          tensors("", names),
          names.stream().map(gradients.byName()::get).toList(),
          tensors("adam.mean.", names),
          tensors("adam.square.", names),
          tensors("adam.steps.", names),
          learningRate,
          betas.from(),
          betas.to(),
          weightDecay);
    }
  }

  private List<NDArray> tensors(String prefix, List<String> names) {
    return names.stream().map(name -> variables.get(prefix + name)).toList();
  }
}
