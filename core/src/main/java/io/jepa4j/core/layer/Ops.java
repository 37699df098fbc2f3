package io.jepa4j.core.layer;

import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tensor operations that networks are written in. The trainer interprets them eagerly with
 * gradients, the exporter as an ONNX graph, and the export check in plain Java.
 *
 * <p>Layers such as {@link Linear} are operations of their own, so that an interpreter may choose
 * how to compute them: in bf16, as an int8 product, or folded into a neighbour. A network cannot
 * ask for a tensor's shape, which keeps the batch axis dynamic in every interpreter.
 *
 * @param <T> the interpreter's handle for a tensor
 */
public interface Ops<T> {
  T parameter(Parameter parameter);

  /** A fixed table. Pass the same instance each time: interpreters cache it by identity. */
  T constant(Tensor value);

  /** {@code x · Wᵀ + b} over the last axis. */
  T linear(T x, Linear layer);

  /**
   * Normalises the last axis to mean 0 and variance 1, then applies the layer's scale and shift.
   */
  T layerNorm(T x, LayerNorm layer);

  /** Layer normalisation without a scale or shift. */
  T standardize(T x, double epsilon);

  /** A convolution and its batch normalisation, over [batch, channels, height, width]. */
  T convolution(T x, Convolution layer);

  /** Scaled dot-product attention; all three are [batch, tokens, width], heads side by side. */
  default T attention(T query, T key, T value, int heads) {
    return attention(query, key, value, heads, null, false);
  }

  /**
   * Scaled dot-product attention that ignores some keys.
   *
   * @param present [batch, keys] of 1, and 0 for padding; null if there is none
   * @param causal whether a query sees no later key. There are then as many queries as keys, or
   *     one, which is the last.
   */
  T attention(T query, T key, T value, int heads, @Nullable T present, boolean causal);

  /**
   * The rows of a [rows, width] table for numbers of any shape. A negative number, which is
   * padding, gets row 0.
   */
  T lookup(T table, T numbers);

  /** 1 where {@code x} is not negative, and else 0. */
  T present(T x);

  /**
   * The mean of [batch, tokens, width] over the tokens that are {@code present} [batch, tokens], or
   * for null over all.
   */
  T mean(T x, @Nullable T present);

  /** The first tokens of {@code x}: as many as {@code lengthLike} has, or all if they are fewer. */
  T leading(T x, T lengthLike);

  T activate(T x, Activation activation);

  /** The sum, broadcast as in NumPy. */
  T add(T a, T b);

  /** The elementwise product, broadcast as in NumPy. */
  T multiply(T a, T b);

  /**
   * Multiplies each [inner, columns] matrix of {@code x} by a fixed [rows, inner] one on its left.
   */
  T mix(Tensor matrix, T x);

  /** Scales [batch, channels, rows, columns] bilinearly, with pixel centres aligned. */
  T resize(T x, int height, int width);

  /** Keeps the first axis, and gives the rest these sizes; one may be -1. */
  T reshape(T x, int... sizes);

  /** Gives all axes but the first these sizes, and the first what is left. */
  T rebatch(T x, int... sizes);

  T permute(T x, int... axes);

  /** Cuts an axis into pieces of these sizes. */
  List<T> split(T x, int axis, int... sizes);

  /** The last tokens of {@code x}: as many as {@code lengthLike} has. */
  T tail(T x, T lengthLike);

  /** All tokens of {@code x} but the first. */
  T dropFirst(T x);

  T concat(int axis, T a, T b);

  /** Sums an axis away. */
  T sum(T x, int axis);

  /** Picks tokens: [batch or 1, tokens, width] and [batch, kept] give [batch, kept, width]. */
  T gather(T x, T indices);

  /** Repeats a [1, tokens, width] tensor to the batch size of another. */
  T repeat(T x, T batchLike);

  /**
   * Marks the output of a residual branch, at a share of its network's depth. Training may drop
   * parts of it.
   */
  default T branch(T x, double depth) {
    return x;
  }

  /** Computes one tensor, and lets an eager interpreter free the intermediates at once. */
  default T scoped(Supplier<T> computation) {
    return computation.get();
  }
}
