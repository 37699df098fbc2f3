package io.jepa4j.core.network;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * V-JEPA 2's rotary positions. Each axis owns a slice of every head, and what is left over passes
 * through.
 *
 * <p>Neighbouring channels are paired, but the list of frequencies is repeated rather than each
 * entry doubled, so the two of a pair turn by different angles. That is not a rotation, and it is
 * what the published weights were trained with. No fused rotary operator can express it. Sequences,
 * which have no published weights, get a true rotation.
 */
final class RotaryPositions implements Positions {
  private final Transformer.Spec spec;
  private final int headWidth;
  private final Tensor cosines; // [1, tokens, head width]
  private final Tensor signedSines;

  RotaryPositions(Grid grid, Transformer.Spec spec) {
    this.spec = spec;
    headWidth = spec.width() / spec.heads();
    if (headWidth % 2 != 0) {
      throw Jepa4jException.Kind.INVALID.because(
          "rotary positions need heads of even width, not %d. Change the number of heads.",
          headWidth);
    }
    cosines = Tensor.zeros(1, grid.tokens(), headWidth);
    signedSines = Tensor.zeros(1, grid.tokens(), headWidth);
    Arrays.fill(cosines.data(), 1);
    int frequencies = headWidth / grid.axes() / 2;
    for (int token = 0; token < grid.tokens(); token++) {
      for (int channel = 0; channel < 2 * frequencies * grid.axes(); channel++) {
        int position = grid.coordinate(token, channel / (2 * frequencies));
        int frequency = grid.axes() == 1 ? channel / 2 : channel % frequencies;
        double angle = position * Math.pow(10_000, -frequency / (double) frequencies);
        int at = token * headWidth + channel;
        cosines.data()[at] = (float) Math.cos(angle);
        signedSines.data()[at] = (float) (channel % 2 == 0 ? -Math.sin(angle) : Math.sin(angle));
      }
    }
  }

  @Override
  public <T> UnaryOperator<T> rotation(Ops<T> ops, @Nullable T indices) {
    T cos = perHead(ops, cosines, indices);
    T sin = perHead(ops, signedSines, indices);
    return x -> {
      T pairs = ops.reshape(x, -1, spec.heads(), headWidth / 2, 2);
      List<T> members = ops.split(pairs, 4, 1, 1);
      T swapped = ops.concat(4, members.get(1), members.get(0));
      T turned =
          ops.add(
              ops.multiply(pairs, ops.leading(cos, x)), ops.multiply(swapped, ops.leading(sin, x)));
      return ops.reshape(turned, -1, spec.width());
    };
  }

  private <T> T perHead(Ops<T> ops, Tensor table, @Nullable T indices) {
    T rows = indices == null ? ops.constant(table) : ops.gather(ops.constant(table), indices);
    return ops.reshape(rows, -1, 1, headWidth / 2, 2);
  }
}
