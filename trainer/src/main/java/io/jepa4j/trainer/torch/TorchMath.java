package io.jepa4j.trainer.torch;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.recipe.PredictorSettings.Distance;
import java.util.List;

/** The arithmetic that losses and scores have in common. What is rarer is a {@link Script}. */
public record TorchMath(Torch torch) {
  public NDArray add(NDArray a, NDArray b) {
    return torch.call("$0 + $1", a, b);
  }

  public NDArray subtract(NDArray a, NDArray b) {
    return torch.call("$0 - $1", a, b);
  }

  /** The sum of two tensors, each times its weight, in float32. */
  public NDArray weightedSum(double weightA, NDArray a, double weightB, NDArray b) {
    return torch.call("$0 * $1.to($float32) + $2 * $3.to($float32)", weightA, a, weightB, b);
  }

  public NDArray mean(List<NDArray> scalars) {
    return torch.call("torch.stack($0).mean()", scalars);
  }

  /** The length of all these tensors, taken as one vector. */
  public double norm(List<NDArray> tensors) {
    return torch.number(
        torch.call("torch.linalg_vector_norm(torch.stack(torch._foreach_norm($0, 2)))", tensors));
  }

  public NDArray matmul(NDArray a, NDArray b) {
    return torch.call("torch.matmul($0, $1)", a, b);
  }

  /** Joins tensors along their first axis. */
  public NDArray concat(List<NDArray> parts) {
    return torch.call("torch.cat($0)", parts);
  }

  /** Zeros of an element type such as {@link Torch#FLOAT64}. */
  public NDArray zeros(int type, int... shape) {
    return torch.call("$0.to($1)", torch.upload(Tensor.zeros(shape)), type);
  }

  /** Overwrites {@code target}, and returns it. */
  public NDArray copy(NDArray target, NDArray source) {
    return torch.call("torch.copy_($0, $1)", target, source);
  }

  /** Has the value of {@code value}, and the gradients of both. */
  public NDArray withGradientOf(NDArray value, NDArray other) {
    return torch.call("$0 + ($1 - $1.detach())", value, other);
  }

  /** From [views · batch, ...] to [views, batch, ...], in float32. */
  public NDArray byView(NDArray rows, int views) {
    return torch.call("$0.to($float32).unflatten(0, [$1, -1])", rows, views);
  }

  /** For each row of [views · batch, ...], that of another view of the same input. */
  public NDArray otherView(NDArray rows, int views) {
    return torch.call("$0.roll([$0.size(0) // $1], [0])", rows, views);
  }

  /** The mean distance, in float32. Cosines are along the last axis. */
  public NDArray distance(Distance kind, NDArray predicted, NDArray target) {
    String function =
        switch (kind) {
          case AUTO, SMOOTH_L1 -> "torch.smooth_l1_loss(%s)";
          case L1 -> "torch.l1_loss(%s)";
          case L2 -> "torch.mse_loss(%s)";
          case COSINE -> "1. - torch.cosine_similarity(%s, -1).mean()";
        };
    return torch.call(function.formatted("$0.to($float32), $1.to($float32)"), predicted, target);
  }
}
