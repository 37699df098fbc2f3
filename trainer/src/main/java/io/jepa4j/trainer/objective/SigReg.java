package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;
import java.util.random.RandomGenerator;

/**
 * Sketched isotropic Gaussian regularisation. Projections are cast onto random directions, and each
 * shadow is compared with a standard normal by the Epps-Pulley test of characteristic functions.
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
        torch.call(
            "torch.arange(1, 17, dtype=$1, device=$0.device) * (3. / 16.)",
            projections,
            Torch.FLOAT32);
    NDArray characteristic =
        torch.sharedMean(
            torch.call(
                """
                angles = torch.matmul($0, $1 / torch.linalg_vector_norm($1, 2, [0], True)).unsqueeze(3) * $2
                torch.stack([angles.cos().mean([1]), angles.sin().mean([1])])
                """,
                projections,
                directions,
                knots));
    return torch.call(
        """
        normal = torch.exp($1.square() * -0.5)
        weights = normal * (3. / 8.)
        weights[-1] = weights[-1] / 2.
        torch.matmul(($0[0] - normal).square() + $0[1].square(), weights).mean() * $2
        """,
        characteristic,
        knots,
        Torch.shape(projections)[1] * torch.ranks().size());
  }
}
