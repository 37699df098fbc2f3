package io.jepa4j.trainer.modality;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.ExampleReader;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.evaluate.TestSet;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.DataOptions;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.mask.Masks;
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
 * commands are the same for all. An implementation is listed in {@code META-INF/services}.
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

  /** Whether it is given the data that no modality recognises, to say what is wrong with it. */
  default boolean isFallback() {
    return false;
  }

  /**
   * The records of its sections of a recipe; see {@link Recipe#section}. A section that {@code
   * defaults.yaml} lacks has its defaults in the built-in recipe {@code defaults-SECTION}.
   */
  default List<Class<? extends Record>> settings() {
    return List.of();
  }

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

  /**
   * What a recipe hides from the context encoder. Unless overridden, that is spans of a sequence.
   */
  default Masks.Schedule masks(Recipe recipe) {
    return Masks.ofSequence(recipe);
  }

  /**
   * The operations of a forward pass through a model's stem, and the bytes that it keeps, per
   * input.
   */
  default Cost stemCost(Checkpoint model) {
    double values = (double) Tensor.count(model.preprocessing().shape());
    return new Cost(2 * values * model.architecture().encoder().width(), 6 * values);
  }

  /** The objective of a run with {@code --teacher}. */
  default Pretraining<?> distillation(Student student, Checkpoint teacher, Variables variables) {
    throw picturesOnly("--teacher");
  }

  /** The recipe's objective. It adds what it learns to the variables. */
  default Pretraining<?> objective(Student student, Variables variables) {
    return switch (student.recipe().objective()) {
      case IJEPA, VJEPA -> new IJepa(student, variables);
      case LEJEPA, VICREG -> new ViewMatching(student, variables);
      default ->
          throw INVALID.because(
              "the objective %s is not one for the modality %s. Choose another, or set modality.",
              student.recipe().objective().name().toLowerCase(Locale.ROOT), name());
    };
  }

  /** Shows some training inputs in a run's report. */
  default void illustrate(Page page, Samples samples) {
    samples.addCaptionsTo(page);
  }

  /**
   * Inputs with a class each, for {@code fit classify} and {@code evaluate}; empty if the data has
   * no classes.
   */
  Optional<LabelledFiles> labelled(Path data, Columns columns);

  /** {@link #labelled}, for a command that cannot do without classes. */
  default LabelledFiles requireLabelled(Path data, Columns columns) {
    return labelled(data, columns)
        .orElseThrow(
            () ->
                INVALID.because(
                    "%s has no classes. Give data with labels, or say where they are with"
                        + " --label-column.",
                    data));
  }

  /** Data for {@code evaluate} whose targets are not a class per input, such as masks. */
  default Optional<TestSet> testSet(Path data, DataOptions options) {
    return Optional.empty();
  }

  /** Reads these labelled files for a model. */
  default ExampleReader examples(Preprocessing preprocessing, List<Path> files, Sampling asked) {
    return ExampleReader.whole(preprocessing);
  }

  /** The frames of one input, which {@code --clips} starts with. */
  default int frames(Preprocessing preprocessing) {
    throw picturesOnly("--clips");
  }

  /** The recipe that {@code fit classify} starts from. */
  default String classifierRecipe(LabelledFiles train) {
    return "fit-classify-plain";
  }

  /** Inputs for {@code embed}, {@code index} and calibration. */
  List<NamedFile> inputs(Path data, Columns columns);

  /** What an encoder's probes must beat. */
  Baseline baseline();

  /** What {@code evaluate} reports beside probes and classifiers. */
  default List<Measurement> measure(EvaluationInput input) {
    return List.of();
  }

  /** New instances of what {@code fit} can do for it, beside {@code classify}. */
  default List<FitTask> fitTasks() {
    return List.of();
  }

  /** New instances of its own picocli commands. */
  default List<Runnable> commands() {
    return List.of();
  }

  private Jepa4jException picturesOnly(String flag) {
    return UNSUITABLE.because(
        "%s works on pictures, and the model's modality is %s. Choose an image or a video model.",
        flag, name());
  }

  /** What one input costs to train on. */
  record Cost(double operations, double keptBytes) {}
}
