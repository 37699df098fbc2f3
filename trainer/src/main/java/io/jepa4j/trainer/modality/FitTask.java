package io.jepa4j.trainer.modality;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.labels.DataOptions;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchSource;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** One kind of head for {@code jepa4j fit}. Its picocli options are added to that command. */
public interface FitTask {
  /**
   * What the command was asked to do.
   *
   * @param head the name of the new head
   * @param recipes gives the recipe: the named one, with the user's changes
   * @param scratch a folder for temporary files, on the file system of {@code out}
   */
  record Request(
      Torch torch,
      Checkpoint model,
      String head,
      Function<String, Recipe> recipes,
      Path train,
      Optional<Path> validation,
      DataOptions data,
      Optional<Instant> deadline,
      boolean fineTune,
      Path scratch,
      Path out) {
    /** Writes the model with what was learned for it as a bundle in {@code out}. */
    public Bundle export(Architecture architecture, Weights learned, Card card) {
      Weights all = Weights.union(List.of(model.weights(), learned));
      return TorchSource.export(
          torch, new Checkpoint(architecture, model.preprocessing(), all, card), out);
    }
  }

  /**
   * The scores on the validation data. Each table starts with its header.
   *
   * @param warnings why the head should not be relied on, if it should not
   */
  record Result(String title, List<List<List<String>>> tables, List<String> warnings) {}

  /** The word after {@code fit}. */
  String name();

  /**
   * Fits the head and writes the bundle. Every rank calls it, and only the leader gets a result.
   */
  Optional<Result> run(Request request);

  /**
   * Whether the CONFIG argument is a file of this task and not a recipe. If so, the task keeps it.
   */
  default boolean takesConfig(Path file) {
    return false;
  }

  /** Whether the head reads the predictor, which {@code --untrained} must then keep. */
  default boolean usesPredictor() {
    return false;
  }

  /** Called when another task was chosen, to refuse those of its options that were given. */
  default void refuseOptions(String chosen) {}
}
