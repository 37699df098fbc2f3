package io.jepa4j.core.input;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.Truncation;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One input, read and ready to be cut into the tensors of one encoder. */
public interface Opened extends AutoCloseable {
  /** The one tensor that stands for the input. */
  Tensor input();

  /**
   * The tensors that cover it: for each segment, its views. They are made as the stream is read.
   */
  default Stream<List<Tensor>> segments(Sampling sampling) {
    return Stream.of(List.of(input()));
  }

  /** What to hide from the predictor, on an encoder's grid, to map the input's surprise. */
  Quiz quiz(Grid grid);

  /** What the model reads and the input lacks, such as genes, by name. */
  default List<String> missing() {
    return List.of();
  }

  /** If the model takes only a part of the input, the words that say so. */
  default Optional<String> overflow() {
    return Optional.empty();
  }

  /** Of a text, a view of at most so many tokens, which loses any others on this side. */
  default Opened limited(int tokens, Truncation side) {
    return this;
  }

  @Override
  default void close() {}
}
