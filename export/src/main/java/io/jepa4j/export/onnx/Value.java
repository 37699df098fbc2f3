package io.jepa4j.export.onnx;

import io.jepa4j.core.layer.LayerNorm;
import org.jspecify.annotations.Nullable;

/**
 * A tensor in a graph, and whether it is in float16.
 *
 * @param origin how it came about, where the next operation can be fused with that
 */
record Value(String name, boolean half, @Nullable Origin origin) {
  sealed interface Origin {}

  /** A norm's output: its input, and the same standardised, as [rows, width]. */
  record Norm(LayerNorm layer, String input, String standardized) implements Origin {}

  /** An 8-bit layer's output, and a tensor with the same leading sizes. */
  record Product(Int8Product product, String rowsLike) implements Origin {}

  /** A parameter with one number for each channel. */
  record PerChannel() implements Origin {}

  Value(String name, boolean half) {
    this(name, half, null);
  }

  static Value full(String name) {
    return new Value(name, false);
  }

  /** A tensor of this shape that has to be computed in any case. */
  String shapeLike() {
    return origin instanceof Norm norm ? norm.input() : name;
  }
}
