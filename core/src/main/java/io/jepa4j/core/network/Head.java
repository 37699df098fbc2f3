package io.jepa4j.core.network;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import java.util.List;
import java.util.function.Function;

/**
 * Reads a frozen encoder's tokens and gives one logit per label, for the whole input or for each
 * pixel.
 */
public interface Head {
  /** What a head is for. */
  enum Task {
    CLASSIFY,
    SEGMENT
  }

  /** Describes a head. */
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = LinearProbe.Spec.class, name = "linear"),
    @JsonSubTypes.Type(value = AttentiveProbe.Spec.class, name = "attentive"),
    @JsonSubTypes.Type(value = ConvolutionSegmenter.Spec.class, name = "convolution"),
    @JsonSubTypes.Type(value = DecoderSegmenter.Spec.class, name = "decoder")
  })
  sealed interface Spec permits LinearProbe.Spec, AttentiveProbe.Spec, Segmenter.Spec {
    List<String> labels();

    default Task task() {
      return Task.CLASSIFY;
    }

    /** The {@link Features} that the head reads. */
    default List<String> reads(Encoder.Spec encoder) {
      return List.of(Features.TOKENS);
    }

    Head build(Parameters parameters, Encoder encoder);
  }

  /** From the features that it reads, by name, to [batch, labels, ...]. */
  <T> T apply(Ops<T> ops, Function<String, T> features);
}
