package io.jepa4j.export.onnx;
import io.jepa4j.core.layer.LayerNorm;
import org.jspecify.annotations.Nullable;

/**
 * A tensor in a graph, and whether it is in float16.
 *
 * @param norm where it is a norm's output, what that was before its scale and shift
 */
record Value(String name, boolean half, @Nullable Norm norm) {
  /** The input of a norm, and the same standardised, as [rows, width]. */
  record Norm(LayerNorm layer, String input, String standardized) {}

  Value(String name, boolean half) {
    this(name, half, null);
  }

  static Value full(String name) {
    return new Value(name, false);
  }

  /** A tensor of this shape that has to be computed in any case. */
  String shapeLike() {
    return norm == null ? name : norm.input();
  }
}
