package io.jepa4j.trainer.series;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;

/**
 * The sums that a least-squares fit needs, in float64: of each regressor times each other one, and
 * times each target.
 */
final class Moments {
  private static final int FLOAT64 = 7;

  private final Torch torch;
  private final NDArray squares;
  private final NDArray products;
  private long rows;

  /** The first row and column of the sums belong to a constant 1. */
  Moments(Torch torch, int regressors, int targets) {
    this.torch = torch;
    squares =
        torch.call(
            "$0.to($1)", torch.upload(Tensor.zeros(regressors + 1, regressors + 1)), FLOAT64);
    products =
        torch.call("$0.to($1)", torch.upload(Tensor.zeros(regressors + 1, targets)), FLOAT64);
  }

  /** Rows with a missing target are left out. */
  void add(NDArray regressors, NDArray targets) {
    rows =
        (long)
            torch.number(
                torch.call(
                    """
                    whole = torch.isfinite($1).all(1)
                    x = torch.pad($0[whole], [1, 0], "constant", 1.).to($4)
                    $3.addmm_(x.t(), $1[whole].to($4))
                    $2.addmm_(x.t(), x)[0, 0]
                    """,
                    regressors,
                    targets,
                    squares,
                    products,
                    FLOAT64));
  }

  long rows() {
    return rows;
  }

  /**
   * Ridge regression on the first regressors, one for each penalty. Gives [1 + those, targets], the
   * constant first.
   */
  NDArray solve(float[] penalties) {
    return torch.call(
        """
        penalties = torch.pad($2, [1, 0]).to($0.dtype) * $0[0, 0]
        size = penalties.size(0)
        torch.linalg_solve($0[:size, :size] + torch.diag(penalties), $1[:size])
        """,
        squares,
        products,
        torch.upload(Tensor.of(penalties, penalties.length)));
  }

  /** The sum of the squared errors of some weights on these rows, less a constant. */
  double loss(NDArray weights) {
    return torch.number(
        torch.call(
            """
            size = $2.size(0)
            ($2 * (torch.matmul($0[:size, :size], $2) - 2. * $1[:size])).sum()
            """,
            squares,
            products,
            weights));
  }
}
