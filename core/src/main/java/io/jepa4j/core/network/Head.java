package io.jepa4j.core.network;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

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

    /** How a classifier that was fitted on videos samples them; else null. */
    default @Nullable Sampling sampling() {
      return null;
    }

    /** Whether it reads the tokens of all of a video's segments at once. */
    default boolean attendsAcrossSegments() {
      return false;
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
