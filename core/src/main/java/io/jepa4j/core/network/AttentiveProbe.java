package io.jepa4j.core.network;

import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Mlp;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * V-JEPA's classifier: one learned query cross-attends to the tokens, and a linear layer reads it.
 */
public final class AttentiveProbe implements Head {
  /**
   * Describes a probe.
   *
   * @param transformer its depth counts the blocks that run over all tokens before the query does
   * @param blocks the encoder's blocks whose tokens it attends to; none stands for the last
   */
  public record Spec(
      Transformer.Spec transformer,
      List<Integer> blocks,
      List<String> labels,
      @Nullable Sampling sampling,
      @Nullable ClipTiming timing)
      implements ProbeSpec {
    public Spec(Transformer.Spec transformer, List<Integer> blocks, List<String> labels) {
      this(transformer, blocks, labels, null);
    }

    public Spec(
        Transformer.Spec transformer,
        List<Integer> blocks,
        List<String> labels,
        @Nullable Sampling sampling) {
      this(transformer, blocks, labels, sampling, null);
    }

    public Spec withTiming(ClipTiming other) {
      return new Spec(transformer, blocks, labels, sampling, other);
    }

    @Override
    public boolean attendsAcrossSegments() {
      return true;
    }

    @Override
    public List<String> reads(Encoder.Spec encoder) {
      return Features.withPadding(Features.ofBlocks(blocks, encoder), encoder);
    }

    @Override
    public Head build(Parameters parameters, Encoder encoder) {
      return new AttentiveProbe(parameters, this, encoder);
    }
  }

  private final Encoder encoder;
  private final List<String> reads;
  private final Transformer.Spec shape;
  private final Transformer blocks;
  private final Parameter query;
  private final LayerNorm tokenNorm;
  private final Linear queryProjection;
  private final Linear keyValue;
  private final LayerNorm mlpNorm;
  private final Mlp mlp;
  private final Linear linear;

  private AttentiveProbe(Parameters parameters, Spec spec, Encoder encoder) {
    this.encoder = encoder;
    reads = Features.ofBlocks(spec.blocks(), encoder.spec());
    shape = spec.transformer();
    int width = shape.width();
    blocks = new Transformer(parameters, shape);
    query = parameters.weight("query", Linear.DEVIATION, 1, 1, width);
    tokenNorm = LayerNorm.create(parameters.child("cross.norm1"), width, shape.normEpsilon());
    queryProjection = Linear.create(parameters.child("cross.q"), width, width);
    keyValue = Linear.create(parameters.child("cross.kv"), width, 2 * width);
    mlpNorm = LayerNorm.create(parameters.child("cross.norm2"), width, shape.normEpsilon());
    mlp = new Mlp(parameters.child("cross.mlp"), shape, Linear.DEVIATION / Math.sqrt(2));
    linear = Linear.create(parameters.child("linear"), width, spec.labels().size());
  }

  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    T tokens = reads.stream().map(features).reduce((a, b) -> ops.concat(1, a, b)).orElseThrow();
    T present = Features.present(ops, encoder, features);
    T x =
        ops.layerNorm(
            blocks.states(ops, tokens, UnaryOperator.identity(), present).get(shape.depth()),
            tokenNorm);
    List<T> kv = ops.split(ops.linear(x, keyValue), 2, shape.width(), shape.width());
    T pooled = ops.repeat(ops.parameter(query), x); // [batch, 1, width]
    T q = ops.linear(pooled, queryProjection);
    pooled = ops.add(pooled, ops.attention(q, kv.get(0), kv.get(1), shape.heads(), present, false));
    pooled = ops.add(pooled, mlp.apply(ops, ops.layerNorm(pooled, mlpNorm)));
    return ops.linear(ops.reshape(pooled, shape.width()), linear);
  }
}
