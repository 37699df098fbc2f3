package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.series.Forecaster;
import io.jepa4j.core.series.SeriesPreprocessing;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.trainer.evaluate.HeadScores;
import io.jepa4j.trainer.fit.Classification;
import io.jepa4j.trainer.fit.Fit;
import io.jepa4j.trainer.fit.HeadBundle;
import io.jepa4j.trainer.fit.Task;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.recipe.Recipes;
import io.jepa4j.trainer.run.Modalities;
import io.jepa4j.trainer.series.ForecastFit;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.vision.decode.DecoderFit;
import io.jepa4j.trainer.vision.segment.ClassFile;
import io.jepa4j.trainer.vision.segment.Legends;
import io.jepa4j.trainer.vision.segment.MaskReader;
import io.jepa4j.trainer.vision.segment.MaskSet;
import io.jepa4j.trainer.vision.segment.MaskStatistics;
import io.jepa4j.trainer.vision.segment.MaskedImages;
import io.jepa4j.trainer.vision.segment.PixelLabelling;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "fit",
    description = "Add a classifier, a segmenter, a forecaster or a decoder to a model.")
final class FitCommand implements Runnable {
  enum Kind {
    CLASSIFY,
    SEGMENT,
    FORECAST,
    DECODER
  }

  @picocli.CommandLine.Parameters(
      index = "0",
      paramLabel = "classify|segment|forecast|decoder",
      description = "The kind of head.")
  Kind kind;

  @picocli.CommandLine.Parameters(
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

  @Option(
      names = "--context",
      paramLabel = "STEPS",
      description = "How many steps a forecast reads. Default: the model's window.")
  @Nullable Integer context;

  @Option(
      names = "--horizon",
      paramLabel = "STEPS",
      description = "How many steps it predicts. Default: 2/7 of the context, such as 96 of 336.")
  @Nullable Integer horizon;

  @Option(names = "--fine-tune", description = "Then train the encoder too.")
  boolean fineTune;

  @Option(
      names = "--untrained",
      description = "Give the encoder random weights first, to see what its pretraining is worth.")
  boolean untrained;

  @Option(
      names = "--classes",
      paramLabel = "FILE",
      description =
          "The masks' classes, as CSV or YAML. Default: a class_dict.csv near the data, or"
              + " inferred.")
  @Nullable Path classes;

  @Option(
      names = "--ignore",
      paramLabel = "CLASS",
      description =
          "A class to pass over, by name or number, or none. Default: void or unlabelled.")
  List<String> ignore = new ArrayList<>();

  @Option(names = "--set", paramLabel = "key=value", description = "Change a key of the recipe.")
  List<String> assignments = new ArrayList<>();

  @Mixin ImportOptions options;
  @Mixin ClipsOption clips;
  @Mixin DataOptions data;

  @Mixin DeviceOptions device;

  @Spec CommandSpec command;

  @Override
  public void run() {
    Optional<Instant> deadline = Optional.ofNullable(minutes).map(FitCommand::after);
    if (config != null && classes == null && ClassFile.isOne(Path.of(config))) {
      classes = Path.of(config);
      config = null;
    }
    String head = requireNonNullElse(name, kindName());
    Architecture.requireHeadName(head);
    if (kind == Kind.FORECAST ? fineTune : context != null || horizon != null) {
      throw INVALID.because(
          "fit %s takes no %s. Leave it out.",
          kindName(), kind == Kind.FORECAST ? "--fine-tune" : "--context or --horizon");
    }
    Exporter.requireReplaceable(out);
    Checkpoint model = model();
    Recipe recipe = recipe(Modalities.of(model.preprocessing()));
    if (kind == Kind.DECODER) {
      fitDecoder(recipe, model, deadline);
      return;
    }
    if (kind == Kind.FORECAST) {
      fitForecaster(recipe, model, head, deadline);
      return;
    }
    Task task = task(recipe, model);
    Progress.say(
        String.format(
            Locale.ROOT,
            "Fitting %d classes on %,d inputs, validating on %,d.",
            task.head().labels().size(),
            task.splits().train().files().size(),
            task.splits().validation().files().size()));
    try (Torch torch = device.torch()) {
      Path scratch = requireNonNull(out.toAbsolutePath().normalize().getParent());
      Fit.Outcome outcome =
          new Fit(torch, recipe, model, head, task).run(scratch, deadline, fineTune);
      if (torch.ranks().isLeader()) {
        HeadScores scores = new HeadBundle(torch, recipe, model, head, task).write(outcome, out);
        Tables.print(command.commandLine().getOut(), "Validation", scores);
        command.commandLine().getOut().println(out);
      }
    }
  }

  private void fitDecoder(Recipe recipe, Checkpoint model, Optional<Instant> deadline) {
    try (Torch torch = device.torch()) {
      DecoderFit fit = new DecoderFit(torch, recipe, model, train, Optional.ofNullable(validation));
      fit.run(deadline, out)
          .ifPresent(gallery -> Tables.print(command.commandLine().getOut(), gallery.table()));
      command.commandLine().getOut().println(out);
    }
  }

  private void fitForecaster(
      Recipe recipe, Checkpoint model, String head, Optional<Instant> deadline) {
    int past = requireNonNullElse(context, SeriesPreprocessing.of(model.preprocessing()).steps());
    Forecaster.Spec spec =
        new Forecaster.Spec(past, requireNonNullElse(horizon, Math.max(1, 2 * past / 7)));
    try (Torch torch = device.torch()) {
      if (torch.ranks().isLeader()) { // It takes seconds, so ranks do not share the work.
        Measurement scores =
            new ForecastFit(torch, model, head, spec)
                .run(recipe, train, Optional.ofNullable(validation), data.columns, deadline, out);
        PrintWriter printer = command.commandLine().getOut();
        printer.println("Validation. " + scores.title());
        Tables.print(printer, scores.table());
        printer.println(out);
      }
    }
  }

  private String kindName() {
    return kind.name().toLowerCase(Locale.ROOT);
  }

  private Recipe recipe(Modality modality) {
    String base =
        kind == Kind.CLASSIFY
            ? modality.classifierRecipe(data.labelled(modality, train))
            : "fit-" + kindName();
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
            .filter(frames -> frames != ImagePreprocessing.of(given.preprocessing()).frameCount())
            .orElse(null);
    if ((fineTune || untrained || options.changesInput() || length.frames != null)
        && found.isAt(out)) {
      throw INVALID.because(
          "this would change the encoder in %s, and lose what was fitted to it. Choose another"
              + " --out.",
          out);
    }
    Checkpoint model = length.resize(given);
    return untrained ? model.untrained(kind == Kind.DECODER) : model;
  }

  private Task task(Recipe recipe, Checkpoint model) {
    Optional<Path> held = Optional.ofNullable(validation);
    if (kind == Kind.CLASSIFY) {
      Modality modality = Modalities.of(model.preprocessing());
      return new Classification(
          recipe,
          model,
          data.labelled(modality, train),
          held.map(path -> data.labelled(modality, path)));
    }
    MaskedImages files = data.masked(train);
    MaskStatistics census = MaskStatistics.of(files.masks());
    Legend legend =
        Legends.of(Optional.ofNullable(classes).or(() -> ClassFile.near(train)), census, ignore);
    Progress.say(
        "Classes: "
            + legend.labels()
            + "; ignored: "
            + legend.ignored().stream().map(Legend.Entry::label).toList());
    MaskSet given = new MaskSet(files, new MaskReader(legend, census, files.masks()));
    return new PixelLabelling(
        recipe, model, legend, given, held.map(folder -> MaskSet.of(data.masked(folder), legend)));
  }
}
