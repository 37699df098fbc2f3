package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.fit.ClassifyTask;
import io.jepa4j.trainer.labels.DataOptions;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "fit",
    description = "Add a classifier, a segmenter, a forecaster or a decoder to a model.")
final class FitCommand implements Runnable {
  /** The words that may follow {@code fit}. */
  static final class Kinds implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return tasks().stream().map(FitTask::name).iterator();
    }
  }

  @Parameters(
      index = "0",
      paramLabel = "KIND",
      completionCandidates = Kinds.class,
      description = "The kind of head: ${COMPLETION-CANDIDATES}.")
  String kind;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "CONFIG",
      description = "YAML that changes the recipe, such as fit-classify.")
  @Nullable String config;

  @Option(names = "--model", required = true, paramLabel = "SOURCE", description = Main.SOURCE)
  String source;

  @Option(
      names = "--train",
      required = true,
      paramLabel = "DATA",
      description =
          "<class>/<file> folders, a list or a table; for segment, a folder with images/ and"
              + " masks/; for forecast, recordings; for decoder, any.")
  Path train;

  @Option(
      names = "--val",
      paramLabel = "DATA",
      description = "Data to choose the best epoch on. Default: a part of the training data.")
  @Nullable Path validation;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "BUNDLE",
      description = "The folder to write. It may be the model's own.")
  Path out;

  @Option(
      names = "--name",
      paramLabel = "HEAD",
      description = "The head's name; one of that name is replaced. Default: its kind.")
  @Nullable String name;

  @Option(
      names = "--minutes",
      paramLabel = "N",
      description = "Fit everything into this time, if the data can be encoded once in it.")
  @Nullable Double minutes;

  @Option(names = "--fine-tune", description = "Then train the encoder too.")
  boolean fineTune;

  @Option(
      names = "--untrained",
      description = "Give the encoder random weights first, to see what its pretraining is worth.")
  boolean untrained;

  @Option(names = "--set", paramLabel = "key=value", description = "Change a key of the recipe.")
  List<String> assignments = new ArrayList<>();

  @Mixin ImportOptions options;
  @Mixin ClipsOption clips;
  @Mixin DataOptions data;

  @Mixin DeviceOptions device;

  @Spec CommandSpec command;

  private final List<FitTask> tasks = tasks();

  /** The command, with the options of every task. */
  static CommandLine withTasks() {
    FitCommand fit = new FitCommand();
    CommandLine commandLine = new CommandLine(fit);
    fit.tasks.forEach(
        task ->
            commandLine
                .getCommandSpec()
                .addMixin(task.name(), CommandSpec.forAnnotatedObjectLenient(task)));
    return commandLine;
  }

  @Override
  public void run() {
    Optional<Instant> deadline = Optional.ofNullable(minutes).map(FitCommand::after);
    FitTask task = chosenTask();
    if (config != null && task.takesConfig(Path.of(config))) {
      config = null;
    }
    String head = requireNonNullElse(name, task.name());
    Architecture.requireHeadName(head);
    Exporter.requireReplaceable(out);
    Path scratch = writableFolder();
    Checkpoint model = untrained ? model().untrained(task.usesPredictor()) : model();
    PrintWriter printer = command.commandLine().getOut();
    try (Torch torch = device.torch()) {
      FitTask.Request request =
          new FitTask.Request(
              torch,
              model,
              head,
              this::recipe,
              train,
              Optional.ofNullable(validation),
              data,
              deadline,
              fineTune,
              scratch,
              out);
      task.run(request)
          .ifPresent(
              result -> {
                Tables.print(printer, result.title(), result.tables());
                printer.println(out);
                Tables.warn(command.commandLine(), result.warnings());
              });
    }
  }

  private static List<FitTask> tasks() {
    return Stream.concat(
            Stream.of(new ClassifyTask()),
            Modalities.ALL.stream().flatMap(modality -> modality.fitTasks().stream()))
        .toList();
  }

  /**
   * The folder in which the bundle will be staged: that around {@code --out}, or {@code --out}
   * itself if it is a mount point. Writing there now spares a fit that could not be saved.
   */
  private Path writableFolder() {
    try (Staged trial = Staged.folderAt(out)) {
      return requireNonNull(Files.createDirectory(trial.path()).getParent());
    } catch (IOException e) {
      throw Jepa4jException.of(out, e);
    }
  }

  private FitTask chosenTask() {
    FitTask chosen =
        tasks.stream()
            .filter(task -> task.name().equalsIgnoreCase(kind))
            .findFirst()
            .orElseThrow(
                () ->
                    INVALID.because(
                        "there is no kind of head \"%s\". Choose from %s.",
                        kind, String.join(", ", new Kinds())));
    tasks.stream()
        .filter(task -> !task.equals(chosen))
        .forEach(task -> task.refuseOptions(chosen.name()));
    return chosen;
  }

  private Recipe recipe(String base) {
    List<String> layers = Stream.concat(Stream.of(base), Stream.ofNullable(config)).toList();
    List<String> changes = new ArrayList<>(assignments);
    clips
        .sampling()
        .ifPresent(
            asked ->
                changes.addAll(
                    List.of("head.segments=" + asked.segments(), "head.views=" + asked.views())));
    Recipe loaded = Recipes.load(layers, changes);
    return loaded.card().data().isEmpty()
        ? Recipes.with(loaded, "card.data=" + train.toAbsolutePath().normalize().getFileName())
        : loaded;
  }

  private static Instant after(double minutes) {
    Checks.range("--minutes", minutes, 0.01, 1e7);
    return Instant.now().plusMillis((long) (60_000 * minutes));
  }

  private Checkpoint model() {
    ModelSource found = ModelSource.find(source);
    Checkpoint given = found.checkpoint(options);
    ImportOptions length = new ImportOptions();
    length.frames =
        clips
            .frames()
            .filter(
                frames ->
                    frames != Modalities.of(given.preprocessing()).frames(given.preprocessing()))
            .orElse(null);
    if ((fineTune || untrained || options.changesInput() || length.frames != null)
        && found.isAt(out)) {
      throw INVALID.because(
          "this would change the encoder in %s, and lose what was fitted to it. Choose another"
              + " --out.",
          out);
    }
    return length.resize(given);
  }
}
