package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.ArrayList;
import java.util.List;

/** The JEPA loss: predict the latents of hidden tokens from those of the visible ones. */
final class MaskedPrediction {
  /** Added to each variance, as a share of their mean, so that whitening does not blow up noise. */
  private static final String RIDGE = "0.1";

  private MaskedPrediction() {}

  /**
   * The smooth L1 distance, averaged over the predictor's passes.
   *
   * @param context the context encoder's output for {@code visible}
   * @param targetTokens the target encoder's output for the whole input, without gradients
   */
  static NDArray loss(
      TorchOps ops,
      Predictor predictor,
      NDArray context,
      NDArray visible,
      Masks masks,
      NDArray targetTokens) {
    Torch torch = ops.torch();
    NDArray targets =
        torch.withoutGradients(
            () -> {
              NDArray latents = predictor.latents(ops, targetTokens);
              predictor.whitening().ifPresent(whitening -> measure(ops, whitening, latents));
              return predictor.targets(ops, latents);
            });
    List<NDArray> losses = new ArrayList<>();
    for (Tensor indices : masks.hidden()) {
      NDArray hidden = torch.upload(indices);
      NDArray predicted = predictor.apply(ops, context, visible, hidden);
      losses.add(
          torch.call(
              "torch.smooth_l1_loss($0.to($2), $1.to($2))",
              predicted,
              ops.gather(targets, hidden),
              Torch.FLOAT32));
    }
    return torch.call("torch.stack($0).mean()", losses);
  }

  /**
   * Sets the whitening from this batch: the mean of each position, and the inverse root of the
   * covariance.
   */
  private static void measure(TorchOps ops, Predictor.Whitening whitening, NDArray latents) {
    ops.torch()
        .call(
            """
            torch.copy_($1, -$0.mean([0], True))
            rows = torch.nan_to_num($0 + $1).flatten(0, 1)
            variances, axes = torch.linalg_eigh(torch.matmul(rows.t(), rows) / rows.size(0))
            scales = torch.rsqrt(variances.clamp_min(0.) + $3 * variances.mean() + 1e-8)
            torch.copy_($2, torch.matmul(axes * scales, axes.t()))
            """,
            latents,
            ops.parameter(whitening.offset()),
            ops.parameter(whitening.transform().weight()),
            RIDGE);
  }
}
