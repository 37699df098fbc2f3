package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.recipe.OptimiserSettings;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;

/**
 * Adam and AdamW, in libtorch's fused kernels. Adam adds the weight decay to the gradient, and
 * AdamW keeps it apart.
 */
record Adam(Torch torch, Variables variables, OptimiserSettings settings)
    implements Optimiser.Rule {
  private static final String STEP =
      """
      parameters = $parameters
      steps = $steps
      torch._foreach_add_(steps, 1)
      torch.KERNEL(parameters, $gradients, $means, $squares, annotate(List[Tensor], []), steps,
          lr=$rate, beta1=$beta1, beta2=$beta2, weight_decay=$decay, eps=$epsilon, amsgrad=False, maximize=False)
      parameters[0]
      """;

  @Override
  public void prepare(Parameter parameter) {
    variables.add("adam.mean." + parameter.name(), Tensor.zeros(parameter.shape()));
    variables.add("adam.square." + parameter.name(), Tensor.zeros(parameter.shape()));
    variables.add("adam.steps." + parameter.name(), Tensor.zeros());
  }

  @Override
  public void step(
      List<String> names, List<NDArray> gradients, double learningRate, double weightDecay) {
    run(
        STEP.replace(
            "KERNEL",
            settings.name() == OptimiserSettings.OptimiserName.ADAM
                ? "_fused_adam_"
                : "_fused_adamw_"),
        names,
        gradients,
        learningRate,
        weightDecay);
  }

  /** Runs any update that has Adam's state and the arguments of {@link #STEP}. */
  void run(
      String script,
      List<String> names,
      List<NDArray> gradients,
      double learningRate,
      double weightDecay) {
    torch
        .script(script)
        .with("parameters", variables.all("", names))
        .with("gradients", gradients)
        .with("means", variables.all("adam.mean.", names))
        .with("squares", variables.all("adam.square.", names))
        .with("steps", variables.all("adam.steps.", names))
        .with("rate", learningRate)
        .with("beta1", settings.betas().from())
        .with("beta2", settings.betas().to())
        .with("decay", weightDecay)
        .with("epsilon", settings.epsilon())
        .run();
  }
}
