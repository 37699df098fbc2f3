package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import org.jspecify.annotations.Nullable;

/**
 * Keeps small gradients from vanishing in fp16. The loss is multiplied by a scale, which halves
 * when they overflow and doubles after a long time without.
 */
final class LossScale {
  private static final float FIRST = 65_536;
  private static final int STEPS_TO_GROW = 2000;

  private final Torch torch;

  /** The scale, and the steps since it changed. Other number formats have none. */
  private final @Nullable NDArray state;

  LossScale(Torch torch, Variables variables, boolean needed) {
    this.torch = torch;
    state = needed ? variables.add("loss_scale", Tensor.of(new float[] {FIRST, 0}, 2)) : null;
  }

  double value() {
    return state == null ? 1 : torch.number(state);
  }

  /**
   * Notes how a step went. Returns whether an overflow may be the scale's fault, so that skipping
   * the step is enough.
   */
  boolean update(boolean finite) {
    if (state == null) {
      return false;
    }
    float[] now = torch.download(state).data();
    float[] next =
        !finite
            ? new float[] {now[0] / 2, 0}
            : now[1] < STEPS_TO_GROW
                ? new float[] {now[0], now[1] + 1}
                : new float[] {2 * now[0], 0};
    torch.math().copy(state, torch.upload(Tensor.of(next, 2)));
    return next[0] >= 1;
  }
}
