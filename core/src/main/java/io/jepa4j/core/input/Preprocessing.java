package io.jepa4j.core.input;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.jepa4j.core.storage.Attachment;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;

/** Turns the bytes of one input into an encoder's input tensors. Each modality has one. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
public interface Preprocessing {
  /** How well some bytes suit a model, worst first. */
  enum Claim {
    NONE,
    /** They can be read, as nearly anything can be read as text. */
    WEAK,
    STRONG
  }

  /** Such as {@code image} or {@code text}. */
  String modality();

  /** The key of this modality's inputs in a JSON request. */
  default String key() {
    return modality();
  }

  /** Judges a file by its first few thousand bytes. */
  Claim claim(byte[] start);

  /**
   * The shape of one input, without the batch axis. With a {@link Stem.Spec#padded} stem, that of
   * the longest.
   */
  int[] shape();

  /** Opens an input, to be cut into one or more tensors. */
  DecodedInput open(Content content, InputLimits limits);

  /** The files that go into the bundle beside the manifest. */
  default List<Attachment> attachments() {
    return List.of();
  }

  /**
   * A made-up but lifelike input, for warming up and for checking exports where there is no data.
   */
  Tensor example(int seed);
}
