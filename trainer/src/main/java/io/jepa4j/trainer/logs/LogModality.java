package io.jepa4j.trainer.logs;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.logs.EventStem;
import io.jepa4j.core.logs.Grammar;
import io.jepa4j.core.logs.LogPreprocessing;
import io.jepa4j.core.logs.RecordSplitter;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.core.network.Stem;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.modality.RecipeChoice;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Variables;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Raw log files. */
public final class LogModality implements Modality {
  public static final String NAME = "logs";
  public static final String RECIPE = "logs-tiny";

  private static final int SAMPLE = 10;
  private static final Pattern LOG_NAME =
      Pattern.compile("(?i).*\\.log([._-]\\d[\\d._-]*)?(\\.gz)?");

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean recognises(Sources sources) {
    List<Path> files = sources.firstFiles().stream().limit(SAMPLE).toList();
    long logs =
        files.stream()
            .filter(
                file ->
                    LOG_NAME.matcher(file.toString()).matches()
                        || RecordSplitter.lookLikeLog(String.join("\n", Sources.firstLines(file))))
            .count();
    return logs > 0 && 2 * logs >= files.size();
  }

  @Override
  public List<Class<? extends Record>> settings() {
    return List.of(LogSettings.class);
  }

  @Override
  public List<Runnable> commands() {
    return List.of(new ClusterCommand());
  }

  @Override
  public RecipeChoice choose(Sources sources, Device device, Optional<Manifest> from) {
    return new RecipeChoice(RECIPE, "the data is logs");
  }

  @Override
  public Dataset open(Sources sources, Recipe recipe) {
    sources.refuseWeights(
        "logs are merged by time, so their sources have no weights. Leave out --weights, and see"
            + " logs.rarity.");
    LogFiles files = new LogFiles(sources.paths(), file -> false);
    LogDataset dataset = LogDataset.learn(files, recipe.section(LogSettings.class));
    files.problems().forEach(Progress::say);
    Progress.say(Wording.streams(dataset.windows().log()));
    return dataset;
  }

  @Override
  public Design design(Recipe recipe, Optional<Dataset> train) {
    Windows.Shape shape = recipe.section(LogSettings.class).shape();
    Stem.Spec stem = new EventStem.Spec(shape.vocabulary(), Windows.COUNTS, shape.before());
    return Design.of(recipe, stem, preprocessing(recipe, shape, train));
  }

  /**
   * The encoder knows events by their words, so it can go on with the templates and keys of other
   * logs.
   */
  @Override
  public Design adapt(Recipe recipe, Checkpoint given, Optional<Dataset> train) {
    Design design = Modality.super.adapt(recipe, given, train);
    return new Design(
        design.architecture(),
        preprocessing(recipe, ((LogPreprocessing) given.preprocessing()).window(), train),
        design.known());
  }

  @Override
  public Pretraining<?> objective(Student student, Variables variables) {
    if (student.recipe().objective().matchesViews()) {
      throw INVALID.because("a window of logs has no views to match. Set the objective to ijepa.");
    }
    return new NextLines(student, variables);
  }

  @Override
  public Optional<LabelledFiles> labelled(Path data, Columns columns) {
    return Optional.empty();
  }

  /** Each file is one input. */
  @Override
  public List<NamedFile> inputs(Path data, Columns columns) {
    LogFiles files = new LogFiles(List.of(data), file -> false);
    files.problems().forEach(Progress::say);
    return files.paths().stream().map(file -> NamedFile.under(data, file)).toList();
  }

  @Override
  public Baseline baseline() {
    return new Baseline.OfInputs(
        "words",
        "counts of words",
        "torch.one_hot($input[:, :, :-1].long().remainder(256), 256).sum([1, 2]).float()");
  }

  private static LogPreprocessing preprocessing(
      Recipe recipe, Windows.Shape shape, Optional<Dataset> train) {
    Grammar grammar =
        train.map(data -> ((LogDataset) data).windows().log().grammar()).orElseGet(Grammar::empty);
    return LogPreprocessing.of(grammar, shape, recipe.section(LogSettings.class).gapSeconds());
  }
}
