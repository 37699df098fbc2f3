package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;
import java.util.random.RandomGenerator;

/**
 * Sketched isotropic Gaussian regularisation. Projections are cast onto random directions, and each
 * result is compared with a standard normal by the Epps-Pulley test of characteristic functions.
 */
final class SigReg {
  private SigReg() {}

  /** Normal draws, [width, count]. */
  static Tensor directions(int width, int count, RandomGenerator random) {
    Tensor directions = Tensor.zeros(width, count);
    for (int i = 0; i < directions.data().length; i++) {
      directions.data()[i] = (float) random.nextGaussian();
    }
    return directions;
  }

  /**
   * The statistic for [views, batch, width], over the batches of all ranks. It is about 1.05, not
   * 0, for truly normal data.
   */
  static NDArray loss(Torch torch, NDArray projections, NDArray directions) {
    // The trapezoid rule on 17 knots over [0, 3], doubled by symmetry. The knot at 0 adds nothing.
    NDArray knots =
        torch
            .script("torch.arange(1, 17, dtype=$float32, device=$projections.device) * (3. / 16.)")
            .with("projections", projections)
            .run();
    NDArray characteristic =
        torch.sharedMean(
            torch
                .script(
                    """
                    angles = torch.matmul($projections, $directions / torch.linalg_vector_norm($directions, 2, [0], True)).unsqueeze(3) * $knots
                    torch.stack([angles.cos().mean([1]), angles.sin().mean([1])])
                    """)
                .with("projections", projections)
                .with("directions", directions)
                .with("knots", knots)
                .run());
    return torch
        .script(
            """
            normal = torch.exp($knots.square() * -0.5)
            weights = normal * (3. / 8.)
            weights[-1] = weights[-1] / 2.
            torch.matmul(($characteristic[0] - normal).square() + $characteristic[1].square(), weights).mean() * $count
            """)
        .with("characteristic", characteristic)
        .with("knots", knots)
        .with("count", Torch.shape(projections)[1] * torch.ranks().size())
        .run();
  }
}
