package io.jepa4j.core.vision;

import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Features;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import java.util.function.Function;

/** The baseline segmenter: one 3×3 convolution on the last layer's tokens, scaled up. */
public final class ConvolutionSegmenter implements Head {
  /** Describes the head. */
  public record Spec(Legend legend) implements Segmenter.Spec {
    @Override
    public Head build(Parameters parameters, Encoder encoder) {
      return new ConvolutionSegmenter(parameters, this, encoder);
    }
  }

  private final Encoder encoder;
  private final Convolution convolution;

  private ConvolutionSegmenter(Parameters parameters, Spec spec, Encoder encoder) {
    this.encoder = encoder;
    convolution =
        Convolution.create(
            parameters.child("conv"), encoder.spec().width(), spec.labels().size(), 3, 1);
  }

  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    T map =
        Segmenter.toMap(
            ops,
            encoder.patches(ops, features.apply(Features.TOKENS)),
            encoder.grid(),
            encoder.spec().width());
    return ops.resize(
        ops.convolution(map, convolution),
        Segmenter.half(encoder.inputSize(-2)),
        Segmenter.half(encoder.inputSize(-1)));
  }
}
