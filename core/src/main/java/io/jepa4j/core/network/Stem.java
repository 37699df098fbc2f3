package io.jepa4j.core.network;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import org.jspecify.annotations.Nullable;

/** Turns an input into tokens. It is the only part of an encoder that knows the modality. */
public interface Stem {
  /**
   * Describes a stem. A modality registers its own as stored types. Input shapes leave out the
   * batch: [channels, ...axes].
   */
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
  @JsonSubTypes(@JsonSubTypes.Type(value = PatchStem.Spec.class, name = "patches"))
  interface Spec {
    Grid grid(int[] input);

    /**
     * Whether an input's first axis counts its tokens, and may be shorter than the grid. A batch
     * pads with -1.
     */
    default boolean padded() {
      return false;
    }

    /** An input's shape, with -1 for a size in which inputs may differ. */
    default int[] openShape(int[] input) {
      int[] open = input.clone();
      open[0] = padded() ? -1 : open[0];
      return open;
    }

    Stem build(Parameters parameters, int[] input, int width);
  }

  /**
   * Gives [batch, tokens, width].
   *
   * @param visible the tokens that will be kept, or null for all. Nothing of the other tokens'
   *     input may reach them.
   */
  <T> T apply(Ops<T> ops, T input, @Nullable T visible);

  /**
   * Which tokens of a batch are not padding: [batch, tokens] of 0 or 1. Null if inputs are never
   * padded.
   */
  default <T> @Nullable T present(Ops<T> ops, T input) {
    return null;
  }

  /** The mean of a transformer's tokens, in which a stem may count some for more than others. */
  default <T> T mean(Ops<T> ops, T tokens, @Nullable T present) {
    return ops.mean(tokens, present);
  }
}
