package io.jepa4j.trainer.data;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.trainer.recipe.AugmentSettings;
import java.nio.file.Path;
import java.util.List;
import java.util.random.RandomGenerator;

/** Reads labelled files as the inputs of an encoder, for fitting heads and probes. */
public interface ExampleReader {
  Sampling ONCE = new Sampling(1, 1);

  /** Reads each file as the service does, in the segments that its preprocessing cuts it into. */
  static ExampleReader whole(Preprocessing preprocessing) {
    Truncations truncations = new Truncations();
    return (file, content) -> {
      try (DecodedInput decoded = preprocessing.open(content, InputLimits.LOCAL)) {
        if (decoded.omissions().truncated()) {
          truncations.note(file);
        }
        return Tensor.stackPadded(decoded.segments(Sampling.AUTO).flatMap(List::stream).toList());
      } catch (Jepa4jException e) {
        throw e.at(file);
      }
    };
  }

  /** Every segment in every view, as the service reads them: [count, ...]. Errors name the file. */
  Tensor read(Path file, Content content);

  /** A randomly altered copy, where the modality has such. */
  default Tensor readAltered(
      Path file, Content content, AugmentSettings settings, RandomGenerator random) {
    return read(file, content);
  }

  /** How many segments and views are taken of a video. */
  default Sampling sampling() {
    return ONCE;
  }

  default ExampleReader with(Sampling other) {
    return this;
  }

  /** Small JPEGs that show a file in a report. */
  default List<byte[]> thumbnails(Path file, int side) {
    return List.of();
  }
}
