package io.jepa4j.trainer.fit;

import io.jepa4j.core.network.Head;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.evaluate.Confusion;
import io.jepa4j.trainer.evaluate.HeadScorer;
import io.jepa4j.trainer.evaluate.TestSet;
import java.nio.file.Path;
import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One kind of head and its labelled data: all that fitting needs to know of either. */
public interface Task {
  /**
   * An encoder's inputs, [segments, ...], and the class numbers that they should give: one, or one
   * per pixel.
   */
  record Example(Tensor input, Tensor target) {}

  /** Reads an example as it is served, or randomly altered if there is a generator. */
  interface Reader {
    Example read(int index, @Nullable RandomGenerator random);
  }

  /** One split of the data. */
  record Split(List<Path> files, Reader reader) {}

  Head.Spec head();

  Holdout<Split> splits();

  /** The figure to maximise. */
  double quality(Confusion confusion);

  /** The validation data, for scoring the head as it is served. */
  TestSet validation();

  /** Small JPEGs of one validation input, for the report. */
  List<byte[]> illustrate(HeadScorer scorer, int index);
}
