package io.jepa4j.core.cells;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes one token of a whole expression profile. Genes have no order, so there is nothing to cut it
 * along.
 */
public final class ExpressionStem implements Stem {
  /** Holds each gene's mean over the training cells, which is subtracted first. */
  public record Spec(List<Float> means) implements Stem.Spec {
    public Spec {
      means = List.copyOf(means);
    }

    @Override
    public Grid grid(int[] input) {
      if (!Arrays.equals(input, new int[] {means.size()})) {
        throw Jepa4jException.Kind.INVALID.because(
            "an encoder of %d genes does not fit inputs of %s.",
            means.size(), Arrays.toString(input));
      }
      return Grid.of(1);
    }

    @Override
    public Stem build(Parameters parameters, int[] input, int width) {
      return new ExpressionStem(parameters, means, width);
    }
  }

  private final Tensor offsets;
  private final Linear projection;

  private ExpressionStem(Parameters parameters, List<Float> means, int width) {
    offsets = Tensor.zeros(means.size());
    for (int gene = 0; gene < means.size(); gene++) {
      offsets.data()[gene] = -means.get(gene);
    }
    projection = Linear.create(parameters, means.size(), width);
  }

  @Override
  public <T> T apply(Ops<T> ops, T input, @Nullable T visible) {
    return ops.linear(ops.reshape(ops.add(input, ops.constant(offsets)), 1, -1), projection);
  }
}
