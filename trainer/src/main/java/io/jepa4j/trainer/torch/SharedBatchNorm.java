package io.jepa4j.trainer.torch;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Convolution;
import java.util.List;

/**
 * Batch normalisation over the inputs of all ranks, with the gradients that one process would have.
 */
final class SharedBatchNorm {
  private static final String NORMALISE =
      "torch.batch_norm($0, $1, $2, $3, $4, False, 0., $5, True)";
  private static final String EPSILON = String.valueOf(Convolution.EPSILON);

  private SharedBatchNorm() {}

  static NDArray apply(
      Torch torch, Variables variables, NDArray x, Convolution layer, String momentum) {
    NDArray moments =
        torch.meanOverRanks(
            torch.call(
                """
                mean, variance = torch.batch_norm_update_stats($0.detach(), $1.clone(), $1.clone(), 1.)
                torch.stack([mean, variance + mean.square()])
                """,
                x,
                variables.get(layer.mean())));
    List<NDArray> statistics =
        torch.callForList(
            """
            count = float($0.numel() // $0.size(1) * $4)
            variance = ($1[1] - $1[0].square()).clamp_min(0.)
            [$1[0], variance, torch.lerp_($2, $1[0], $5), torch.lerp_($3, variance * (count / (count - 1.)), $5)]
            """,
            x,
            moments,
            variables.get(layer.mean()),
            variables.get(layer.variance()),
            torch.ranks().size(),
            momentum);
    NDArray mean = statistics.get(0);
    NDArray variance = statistics.get(1);
    NDArray input =
        torch.recordsGradients()
            ? torch
                .tape()
                .cut(
                    x,
                    List.of(mean, variance),
                    direct -> throughStatistics(torch, x, mean, variance, direct))
            : x;
    return torch.call(
        NORMALISE,
        input,
        variables.get(layer.scale()),
        variables.get(layer.shift()),
        mean,
        variance,
        EPSILON);
  }

  /**
   * With u the gradient at fixed statistics and z the standardised input, the whole is u − mean(u)
   * − z · mean(u · z).
   */
  private static NDArray throughStatistics(
      Torch torch, NDArray x, NDArray mean, NDArray variance, NDArray direct) {
    NDArray means =
        torch.meanOverRanks(
            torch.call(
                """
                _, along, total = torch.native_batch_norm_backward($0, $1, torch.ones_like($2), $2, $3, $2, torch.rsqrt($3 + $4), False, $4, [False, True, True])
                torch.stack([along, total]) / -float($1.numel() // $1.size(1))
                """,
                direct,
                x,
                mean,
                variance,
                EPSILON));
    return torch.call(
        "$0 + torch.batch_norm($1, $2[0], $2[1], $3, $4, False, 0., $5, True)",
        direct,
        x,
        means,
        mean,
        variance,
        EPSILON);
  }
}
