package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.PredictorSettings.Distance;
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
        losses.add(torch.math().distance(student.recipe().distance(), predicted, wanted));
        cosines.add(
            torch.withoutGradients(
                () -> torch.math().distance(Distance.COSINE, predicted, wanted)));
      }
    }
    return new Errors(
        torch.math().mean(losses),
        torch.script("1. - $distance").with("distance", torch.math().mean(cosines)).run());
  }

  /**
   * Sets the whitening from this batch: the mean of each position, and the inverse root of the
   * covariance.
   */
  private static void measure(TorchOps ops, Predictor.Whitening whitening, NDArray latents) {
    Torch torch = ops.torch();
    NDArray offset =
        torch
            .script("torch.copy_($offset, -$mean)")
            .with("offset", ops.parameter(whitening.offset()))
            .with(
                "mean",
                torch.meanOverRanks(
                    torch
                        .script("$latents.mean($axes, True)")
                        .with("latents", latents)
                        .with(
                            "axes",
                            whitening.offset().shape()[1] == 1 ? new int[] {0, 1} : new int[] {0})
                        .run()))
            .run();
    NDArray covariance =
        torch.meanOverRanks(
            torch
                .script(
                    "rows = torch.nan_to_num($latents + $offset).flatten(0, 1)\n"
                        + "torch.matmul(rows.t(), rows) / rows.size(0)")
                .with("latents", latents)
                .with("offset", offset)
                .run());
    torch
        .script(
            """
            variances, axes = torch.linalg_eigh($covariance)
            scales = torch.rsqrt(variances.clamp_min(0.) + $ridge * variances.mean() + 1e-8)
            torch.copy_($transform, torch.matmul(axes * scales, axes.t()))
            """)
        .with("covariance", covariance)
        .with("transform", ops.parameter(whitening.transform().weight()))
        .with("ridge", RIDGE)
        .run();
  }
}
