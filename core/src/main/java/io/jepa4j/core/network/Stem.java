package io.jepa4j.core.network;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import org.jspecify.annotations.Nullable;

/** Turns an input into tokens. It is the only part of an encoder that knows the modality. */
public interface Stem {
  /** Describes a stem. Input shapes leave out the batch: [channels, ...axes]. */
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = PatchStem.Spec.class, name = "patches"),
    @JsonSubTypes.Type(value = ConvolutionStem.Spec.class, name = "convolutions")
  })
  sealed interface Spec permits PatchStem.Spec, ConvolutionStem.Spec {
    Grid grid(int[] input);

    Stem build(Parameters parameters, int[] input, int width);
  }

  /**
   * Gives [batch, tokens, width].
   *
   * @param visible the tokens that will be kept, or null for all. Nothing of the other tokens'
   *     input may reach them.
   */
  <T> T apply(Ops<T> ops, T input, @Nullable T visible);
}
