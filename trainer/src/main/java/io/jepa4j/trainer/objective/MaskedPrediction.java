package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.PredictorSettings;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** The JEPA loss: predict the latents of hidden tokens from those of the visible ones. */
final class MaskedPrediction {
  /** Added to each variance, as a share of their mean, so that whitening does not blow up noise. */
  private static final String RIDGE = "0.1";

  private MaskedPrediction() {}

  /** The loss, and the mean cosine of predicted and true latents, which has no gradient. */
  public record Errors(NDArray distance, NDArray cosine) {}

  /**
   * The distance between predicted and true latents, averaged over the predictor's passes.
   *
   * @param encode gives the context encoder's output for the indices of the visible tokens
   * @param targetTokens the target encoder's output for the whole input, without gradients
   */
  public static Errors loss(
      TorchOps ops,
      Student student,
      List<Masks> masks,
      UnaryOperator<NDArray> encode,
      NDArray targetTokens) {
    Predictor predictor = student.predictor();
    Torch torch = ops.torch();
    NDArray targets =
        torch.withoutGradients(
            () -> {
              NDArray latents = predictor.latents(ops, targetTokens);
              predictor
                  .whitening()
                  .filter(unused -> ops.isTraining())
                  .ifPresent(whitening -> measure(ops, whitening, latents));
              return predictor.targets(ops, latents);
            });
    List<NDArray> losses = new ArrayList<>();
    List<NDArray> cosines = new ArrayList<>();
    for (Masks mask : masks) {
      NDArray visible = torch.upload(mask.visible());
      NDArray context = encode.apply(visible);
      for (Tensor indices : mask.hidden()) {
        NDArray hidden = torch.upload(indices);
        NDArray predicted = predictor.apply(ops, context, visible, hidden);
        NDArray wanted = ops.gather(targets, hidden);
        losses.add(distance(torch, student.recipe().distance(), predicted, wanted));
        cosines.add(
            torch.withoutGradients(
                () -> distance(torch, PredictorSettings.Distance.COSINE, predicted, wanted)));
      }
    }
    return new Errors(
        torch.call("torch.stack($0).mean()", losses),
        torch.call("1. - torch.stack($0).mean()", cosines));
  }

  public static NDArray distance(
      Torch torch, PredictorSettings.Distance kind, NDArray predicted, NDArray target) {
    return torch.call(
        switch (kind) {
          case AUTO, SMOOTH_L1 -> "torch.smooth_l1_loss($0.to($2), $1.to($2))";
          case L1 -> "torch.l1_loss($0.to($2), $1.to($2))";
          case L2 -> "torch.mse_loss($0.to($2), $1.to($2))";
          case COSINE -> "1. - torch.cosine_similarity($0.to($2), $1.to($2), -1).mean()";
        },
        predicted,
        target,
        Torch.FLOAT32);
  }

  /**
   * Sets the whitening from this batch: the mean of each position, and the inverse root of the
   * covariance.
   */
  private static void measure(TorchOps ops, Predictor.Whitening whitening, NDArray latents) {
    Torch torch = ops.torch();
    NDArray offset =
        torch.call(
            "torch.copy_($0, -$1)",
            ops.parameter(whitening.offset()),
            torch.meanOverRanks(
                torch.call(
                    "$0.mean($1, True)",
                    latents,
                    whitening.offset().shape()[1] == 1 ? new int[] {0, 1} : new int[] {0})));
    NDArray covariance =
        torch.meanOverRanks(
            torch.call(
                "rows = torch.nan_to_num($0 + $1).flatten(0, 1)\n"
                    + "torch.matmul(rows.t(), rows) / rows.size(0)",
                latents,
                offset));
    torch.call(
        """
        variances, axes = torch.linalg_eigh($0)
        scales = torch.rsqrt(variances.clamp_min(0.) + $2 * variances.mean() + 1e-8)
        torch.copy_($1, torch.matmul(axes * scales, axes.t()))
        """,
        covariance,
        ops.parameter(whitening.transform().weight()),
        RIDGE);
  }
}
