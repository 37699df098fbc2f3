package io.jepa4j.export.family;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.tensor.Weights;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;

/** One modality's entry in {@code META-INF/services}: the published models that it reads. */
public interface Importer {
  List<Importer> ALL =
      ServiceLoader.load(Importer.class, Importer.class.getClassLoader()).stream()
          .map(ServiceLoader.Provider::get)
          .toList();

  /**
   * The values of {@code model_type} that it reads. Each has the files beside {@code config.json}
   * that change the model if they are there.
   */
  Map<String, List<String>> settingsByType();

  /** Gives a folder's weights the names and orientation that its other families use. */
  default Weights normalised(Weights stored) {
    return stored;
  }

  /** Reads a Hugging Face folder of one of those types. */
  Checkpoint read(HuggingFaceModel model, Card card);

  /** Reads a lone file of weights, if such files are of this modality. */
  default Optional<Checkpoint> readFile(Path file, ImportOptions options) {
    return Optional.empty();
  }

  /** Applies this modality's options to a model from any source. */
  default Checkpoint adapt(Checkpoint model, ImportOptions options) {
    return model;
  }
}
