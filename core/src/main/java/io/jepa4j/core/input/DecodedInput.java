package io.jepa4j.core.input;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.stream.Stream;

/** One input, read and ready to be cut into the tensors of one encoder. */
public interface DecodedInput extends AutoCloseable {
  /** The one tensor that stands for the input. */
  Tensor input();

  /**
   * The tensors that cover it: for each segment, its views. They are made as the stream is read.
   */
  default Stream<List<Tensor>> segments(Sampling sampling) {
    return Stream.of(List.of(input()));
  }

  /** What to hide from the predictor, on an encoder's grid, to map the input's surprise. */
  SurprisePlan surprisePlan(Grid grid);

  default Omissions omissions() {
    return Omissions.NONE;
  }

  @Override
  default void close() {}
}
