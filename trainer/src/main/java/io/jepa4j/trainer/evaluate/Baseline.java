package io.jepa4j.trainer.evaluate;

import io.jepa4j.trainer.labels.LabelledFiles;
import java.util.function.BiFunction;

/** A simple method whose accuracy is printed beside an encoder's. */
public sealed interface Baseline {
  /** Its name in JSON. */
  String key();

  String title();

  /**
   * The probes, on features that need no model. The script turns a batch of encoder inputs, {@code
   * $input}, into [batch, width].
   */
  record OfInputs(String key, String title, String script) implements Baseline {}

  /** A method of its own, given the training and the test data. */
  record OfFiles(
      String key, String title, BiFunction<LabelledFiles, LabelledFiles, Evaluation.Accuracy> score)
      implements Baseline {}
}
