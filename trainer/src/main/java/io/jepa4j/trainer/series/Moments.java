package io.jepa4j.trainer.series;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;

/**
 * The sums that a least-squares fit needs, in float64: of each regressor times each other one, and
 * times each target.
 */
final class Moments {

  private final Torch torch;
  private final NDArray squares;
  private final NDArray products;
  private long rows;

  /** The first row and column of the sums belong to a constant 1. */
  Moments(Torch torch, int regressors, int targets) {
    this.torch = torch;
    squares = torch.math().zeros(Torch.FLOAT64, regressors + 1, regressors + 1);
    products = torch.math().zeros(Torch.FLOAT64, regressors + 1, targets);
  }

  /** Rows with a missing target are left out. */
  void add(NDArray regressors, NDArray targets) {
    rows =
        (long)
            torch.number(
                torch
                    .script(
                        """
                        whole = torch.isfinite($targets).all(1)
                        x = torch.pad($regressors[whole], [1, 0], "constant", 1.).to($squares.dtype)
                        $products.addmm_(x.t(), $targets[whole].to($squares.dtype))
                        $squares.addmm_(x.t(), x)[0, 0]
                        """)
                    .with("regressors", regressors)
                    .with("targets", targets)
                    .with("squares", squares)
                    .with("products", products)
                    .run());
  }

  long rows() {
    return rows;
  }

  /**
   * Ridge regression on the first regressors, one for each penalty. Gives [1 + those, targets], the
   * constant first.
   */
  NDArray solve(float[] penalties) {
    return torch
        .script(
            """
            penalties = torch.pad($penalties, [1, 0]).to($squares.dtype) * $squares[0, 0]
            size = penalties.size(0)
            torch.linalg_solve($squares[:size, :size] + torch.diag(penalties), $products[:size])
            """)
        .with("squares", squares)
        .with("products", products)
        .with("penalties", torch.upload(Tensor.of(penalties, penalties.length)))
        .run();
  }

  /** The sum of the squared errors of some weights on these rows, less a constant. */
  double loss(NDArray weights) {
    return torch.number(
        torch
            .script(
                """
                size = $weights.size(0)
                ($weights * (torch.matmul($squares[:size, :size], $weights) - 2. * $products[:size])).sum()
                """)
            .with("squares", squares)
            .with("products", products)
            .with("weights", weights)
            .run());
  }
}
