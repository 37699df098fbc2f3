package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;

/**
 * Muon: momentum whose singular values are all pushed to one before it is applied, so that rare
 * directions learn as fast as common ones. Updates are scaled to the size of AdamW's, so the two
 * share a learning rate and a weight decay.
 */
record Muon(Torch torch, Variables variables, int productType) implements Optimiser.Rule {
  private static final int MIN_SIDE = 32;

  /** Nesterov momentum, then four Newton-Schulz iterations with Keller Jordan's coefficients. */
  private static final String STEP =
      """
      torch.lerp_($momentum, $gradient, 0.1)
      x = torch.lerp($gradient, $momentum, 0.9).flatten(1)
      tall = x.size(0) > x.size(1)
      if tall:
        x = x.t()
      x = (x / (torch.linalg_vector_norm(x) + 1e-7)).to($product_type)
      for _ in range(4):
        gram = torch.matmul(x, x.t())
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
      size = 0.2 * float(x.size(1)) ** 0.5
      if tall:
        x = x.t()
      torch.add_(torch.mul_($weight, 1. - $rate * $decay), x.reshape($weight.size()), alpha=-$rate * size)
      """;

  /**
   * It suits the matrices inside a network, not tokens, tables or the layer that meets the pixels.
   */
  static boolean suits(Parameter parameter) {
    int rows = parameter.shape()[0];
    return parameter.role() == Parameter.Role.WEIGHT
        && Math.min(rows, Tensor.count(parameter.shape()) / rows) >= MIN_SIDE;
  }

  @Override
  public void prepare(Parameter parameter) {
    variables.add("muon." + parameter.name(), Tensor.zeros(parameter.shape()));
  }

  @Override
  public void step(
      List<String> names, List<NDArray> gradients, double learningRate, double weightDecay) {
    for (int i = 0; i < names.size(); i++) {
      torch
          .script(STEP)
          .with("weight", variables.get(names.get(i)))
          .with("gradient", gradients.get(i))
          .with("momentum", variables.get("muon." + names.get(i)))
          .with("rate", learningRate)
          .with("decay", weightDecay)
          .with("product_type", productType)
          .run();
    }
  }
}
