package io.jepa4j.core.input;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;

/** Turns the bytes of one input into an encoder's input tensor. Each modality has one. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
@JsonSubTypes(@JsonSubTypes.Type(value = ImagePreprocessing.class, name = "pixels"))
public sealed interface Preprocessing permits ImagePreprocessing {
  /** Such as {@code image} or {@code video}. */
  String modality();

  /** The shape of one input, without the batch axis. */
  int[] shape();

  /** Opens an input, to be cut into one or more tensors. */
  Clips open(Content content, Decoders decoders);

  /** This preprocessing, for what works on pictures alone, such as segmenting. */
  ImagePreprocessing pixels();

  /**
   * A made-up but lifelike input, for warming up and for checking exports where there is no data.
   */
  Tensor example(int seed);
}
