package io.jepa4j.core.layer;

import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One pre-norm transformer block. */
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
    // Deeper blocks start quieter, so that the residual stream keeps its size.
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

  <T> T apply(Ops<T> ops, T x, UnaryOperator<T> rotate) { // [batch, tokens, width]
    x =
        ops.add(
            x, scale(ops, attend(ops, ops.layerNorm(x, attentionNorm), rotate), attentionScale));
    return ops.add(x, scale(ops, mlp.apply(ops, ops.layerNorm(x, mlpNorm)), mlpScale));
  }

  private <T> T attend(Ops<T> ops, T x, UnaryOperator<T> rotate) {
    int width = spec.width();
    List<T> parts = ops.split(ops.linear(x, queryKeyValue), 2, width, width, width);
    T query = rotate.apply(parts.get(0));
    T key = rotate.apply(parts.get(1));
    return ops.linear(ops.attention(query, key, parts.get(2), spec.heads()), projection);
  }

  private <T> T scale(Ops<T> ops, T x, @Nullable Parameter scale) {
    return ops.branch(scale == null ? x : ops.multiply(x, ops.parameter(scale)), depth);
  }
}
