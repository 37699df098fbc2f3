package io.jepa4j.core.layer;

import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One transformer block. */
final class Block {
  private final Transformer.Spec spec;
  private final double depth;
  private final LayerNorm attentionNorm;
  private final Linear queryKeyValue;
  private final Linear projection;
  private final LayerNorm mlpNorm;
  private final Mlp mlp;
  private final @Nullable Parameter attentionScale;
  private final @Nullable Parameter mlpScale;

  Block(Parameters parameters, Transformer.Spec spec, int index) {
    int width = spec.width();
    // Deeper blocks start with smaller weights, so that the residual stream keeps its size.
    double outputDeviation = Linear.DEVIATION / Math.sqrt(2.0 * (index + 1));
    this.spec = spec;
    depth = index / Math.max(1.0, spec.depth() - 1);
    attentionNorm = LayerNorm.create(parameters.child("norm1"), width, spec.normEpsilon());
    queryKeyValue = Linear.create(parameters.child("attn.qkv"), width, 3 * width);
    projection = Linear.create(parameters.child("attn.proj"), width, width, outputDeviation);
    mlpNorm = LayerNorm.create(parameters.child("norm2"), width, spec.normEpsilon());
    mlp = new Mlp(parameters.child("mlp"), spec, outputDeviation);
    attentionScale = spec.layerScale() ? parameters.offset("scale1", 1, width) : null;
    mlpScale = spec.layerScale() ? parameters.offset("scale2", 1, width) : null;
  }

  /** Gives the mixed values for queries, keys and values. */
  interface Attention<T> {
    T apply(T query, T key, T value);
  }

  <T> T apply(Ops<T> ops, T x, Attention<T> attention) {
    return apply(ops, x, attention, UnaryOperator.identity());
  }

  /**
   * Gives only the tokens that {@code keep} picks. The attention must pick the same of its queries.
   */
  <T> T apply(
      Ops<T> ops, T x, Attention<T> attention, UnaryOperator<T> keep) { // [batch, tokens, width]

    if (spec.postNorm()) {
      x =
          ops.layerNorm(
              ops.add(keep.apply(x), scale(ops, attend(ops, x, attention), attentionScale)),
              attentionNorm);
      return ops.layerNorm(ops.add(x, scale(ops, mlp.apply(ops, x), mlpScale)), mlpNorm);
    }
    x =
        ops.add(
            keep.apply(x),
            scale(ops, attend(ops, ops.layerNorm(x, attentionNorm), attention), attentionScale));
    return ops.add(x, scale(ops, mlp.apply(ops, ops.layerNorm(x, mlpNorm)), mlpScale));
  }

  private <T> T attend(Ops<T> ops, T x, Attention<T> attention) {
    int width = spec.width();
    List<T> parts = ops.split(ops.linear(x, queryKeyValue), 2, width, width, width);
    return ops.linear(attention.apply(parts.get(0), parts.get(1), parts.get(2)), projection);
  }

  private <T> T scale(Ops<T> ops, T x, @Nullable Parameter scale) {
    return ops.branch(scale == null ? x : ops.multiply(x, ops.parameter(scale)), depth);
  }
}
