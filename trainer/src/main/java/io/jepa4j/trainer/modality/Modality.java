package io.jepa4j.trainer.modality;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.objective.IJepa;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.objective.ViewMatching;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.report.Page;
import io.jepa4j.trainer.report.Samples;
import io.jepa4j.trainer.torch.Variables;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * One kind of data: how it is recognised, read, encoded and scored. The loop, the heads and the
 * commands are the same for all.
 */
public interface Modality {
  /** The value of a recipe's {@code modality}. */
  String name();

  /**
   * Whether this modality trains and scores the models whose {@link Preprocessing#modality} is
   * given.
   */
  default boolean covers(String modality) {
    return modality.equals(name());
  }

  /** Whether data is of this kind, by a quick look at some of it. */
  boolean recognises(Sources sources);

  /** The recipe for a run that names none, and that starts from a trained model or from nothing. */
  RecipeChoice choose(Sources sources, Device device, Optional<Manifest> from);

  /** Opens data for pretraining. */
  Dataset open(Sources sources, Recipe recipe);

  /**
   * A new model, given the training split. A dry run may have no data, and then only the sizes
   * count.
   */
  Design design(Recipe recipe, Optional<Dataset> train);

  /** A trained model, made ready for more pretraining. */
  default Design adapt(Recipe recipe, Checkpoint given, Optional<Dataset> train) {
    Architecture before = given.architecture();
    Predictor.Spec predictor =
        Objects.requireNonNullElse(before.predictor(), recipe.predictor().spec());
    return new Design(
        new Architecture(before.encoder(), predictor, Map.of()),
        given.preprocessing(),
        given.weights());
  }

  /** The recipe's objective. It adds what it learns to the variables. */
  default Pretraining<?> objective(Student student, Variables variables) {
    return switch (student.recipe().objective()) {
      case IJEPA, VJEPA -> new IJepa(student, variables);
      case LEJEPA, VICREG -> new ViewMatching(student, variables);
      default ->
          throw Jepa4jException.Kind.INVALID.because(
              "the objective %s is not one for the modality %s. Choose another, or set modality.",
              student.recipe().objective().name().toLowerCase(Locale.ROOT), name());
    };
  }

  /** Shows some training inputs in a run's report. */
  default void illustrate(Page page, Samples specimens) {
    specimens.addCaptionsTo(page);
  }

  /**
   * Inputs with a class each, for {@code fit classify} and {@code evaluate}; empty if the data has
   * no classes.
   */
  Optional<LabelledFiles> labelled(Path data, Columns columns);

  /** The recipe that {@code fit classify} starts from. */
  default String classifierRecipe(LabelledFiles train) {
    return "fit-classify-plain";
  }

  /** Inputs for {@code embed}, {@code index} and calibration. */
  List<NamedFile> inputs(Path data, Columns columns);

  /** What an encoder's probes must beat. */
  Baseline baseline();

  /** What {@code evaluate} reports beside probes and classifiers. */
  default List<Measurement> measure(EvaluationInput exam) {
    return List.of();
  }
}
