package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.trainer.message.Messages.percent;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.series.CasePreprocessing;
import io.jepa4j.core.series.DilatedStem;
import io.jepa4j.core.series.Forecaster;
import io.jepa4j.core.series.RecordingPreprocessing;
import io.jepa4j.core.series.Scale;
import io.jepa4j.core.series.SeriesPreprocessing;
import io.jepa4j.core.series.SeriesText.Layout;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.evaluate.Baseline;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.modality.RecipeChoice;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.series.SeriesFiles.Entry;
import io.jepa4j.trainer.torch.Torch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Time series: sets of short cases, and long recordings. */
public final class SeriesModality implements Modality {
  private static final double PATCH_OFFSET = 2;
  private static final int FILES_LOOKED_AT = 20;
  private static final int MAX_SCORED_WINDOWS = 1 << 20;

  @Override
  public String name() {
    return SeriesPreprocessing.MODALITY;
  }

  @Override
  public boolean recognises(Sources sources) {
    List<Path> files = sources.firstFiles().stream().limit(FILES_LOOKED_AT).toList();
    long series =
        files.stream()
            .filter(file -> SeriesFiles.layout(file, sources.columns()).isPresent())
            .count();
    return series > 0 && 3 * series >= files.size();
  }

  @Override
  public List<Class<? extends Record>> settings() {
    return List.of(SeriesSettings.class);
  }

  @Override
  public List<FitTask> fitTasks() {
    return List.of(new ForecastTask());
  }

  @Override
  public RecipeChoice choose(Sources sources, Device device, Optional<Manifest> from) {
    if (from.isPresent()) {
      return RecipeChoice.continuing(
          from.get().preprocessing() instanceof CasePreprocessing
              ? "series-cases"
              : "series-recording");
    }
    Path data = sources.paths().get(0);
    List<Path> files = SeriesFiles.list(data);
    if (SeriesFiles.layout(files.get(0), sources.columns()).equals(Optional.of(Layout.CASES))) {
      return new RecipeChoice("series-cases", "the data has a short series on each line");
    }
    long folders = files.stream().map(Path::getParent).distinct().count();
    return folders > 1 && files.size() >= 4 * folders
        ? new RecipeChoice(
            "series-cases", "the data has folders of series, which look like classes")
        : new RecipeChoice(
            "series-recording", "the data is a table of numbers with a step on each line");
  }

  @Override
  public Dataset open(Sources sources, Recipe recipe) {
    sources.refuseWeights(
        "time series are drawn in proportion to their size. Leave the weights out.");
    List<Entry> entries = new ArrayList<>();
    for (Path data : sources.paths()) {
      List<Path> all = SeriesFiles.list(data);
      List<Path> tests = all.stream().filter(file -> SeriesFiles.isTestSplit(file, all)).toList();
      tests.forEach(file -> Progress.say("Leaving out " + file + ", which is a test split."));
      entries.addAll(
          SeriesFiles.read(
              data,
              all.stream().filter(file -> !tests.contains(file)).toList(),
              sources.columns()));
    }
    SeriesSettings settings = recipe.section(SeriesSettings.class);
    return settings.layout() == Layout.CASES
        ? CaseSet.of(entries)
        : Recordings.of(entries, settings.steps());
  }

  @Override
  public Design design(Recipe recipe, Optional<Dataset> train) {
    SeriesSettings settings = recipe.section(SeriesSettings.class);
    int patch = recipe.model().patchSize();
    List<Scale> unknown = List.of(new Scale("", 0, 1));
    Preprocessing preprocessing =
        settings.layout() == Layout.CASES
            ? new CasePreprocessing(
                settings.steps(), train.map(data -> ((CaseSet) data).scales()).orElse(unknown))
            : train
                .map(data -> fitting((Recordings) data, settings.steps(), patch))
                .orElse(new RecordingPreprocessing(settings.steps(), unknown));
    Stem.Spec stem =
        settings.dilations().isEmpty()
            ? new PatchStem.Spec(List.of(patch))
            : new DilatedStem.Spec(patch, settings.dilations());
    Design design = Design.of(recipe, stem, preprocessing);
    return settings.dilations().isEmpty()
        ? withOffsetPatches(design, recipe.training().seed())
        : design;
  }

  /**
   * Layer norms discard a token's size, so that a spike would look like a ripple of the same shape.
   * Beside a large constant, a patch's size shows in the token's direction.
   */
  private static Design withOffsetPatches(Design design, long seed) {
    Tensor bias = Tensor.zeros(design.architecture().encoder().width());
    Random random = new Random(seed);
    for (int i = 0; i < bias.data().length; i++) {
      bias.data()[i] = (float) (PATCH_OFFSET * random.nextGaussian());
    }
    return new Design(
        design.architecture(),
        design.preprocessing(),
        Weights.of(Map.of(Network.ENCODER + ".stem.bias", bias)));
  }

  /** A window is at most half of the longest recording, so that there are many. */
  private static RecordingPreprocessing fitting(Recordings data, int steps, int patch) {
    int room = data.longest() / 2 / patch * patch;
    if (room < 3 * patch) {
      throw INVALID.because(
          "the longest recording has %d steps to train on, and patches of %d need %d. Give more, or"
              + " lower model.patch_size.",
          data.longest(), patch, 6 * patch);
    }
    if (room < steps) {
      Progress.say("The data is short, so a window has " + room + " steps, not " + steps + ".");
    }
    return new RecordingPreprocessing(Math.min(room, steps), data.scales());
  }

  @Override
  public Optional<LabelledFiles> labelled(Path data, Columns columns) {
    List<Entry> entries = SeriesFiles.read(data, columns);
    if (entries.stream().allMatch(entry -> entry.label().isEmpty())) {
      return Optional.empty();
    }
    for (Entry entry : entries) {
      if (entry.label().isEmpty()) {
        throw INVALID.because(
            "%s has no class. Put each file in a folder named after its class.", entry.place());
      }
    }
    return Optional.of(
        new LabelledFiles(
            entries.stream().map(Entry::place).toList(),
            entries.stream().map(SeriesModality::content).toList(),
            entries.stream().map(Entry::label).toList()));
  }

  @Override
  public String classifierRecipe(LabelledFiles train) {
    return "fit-classify-series";
  }

  @Override
  public List<NamedFile> inputs(Path data, Columns columns) {
    return SeriesFiles.read(data, SeriesFiles.list(data), columns).stream()
        .map(
            entry ->
                NamedFile.under(
                    data,
                    entry.place(),
                    content(entry),
                    entry.label().isEmpty() ? Map.of() : Map.of("label", entry.label())))
        .toList();
  }

  @Override
  public Baseline baseline() {
    return new Baseline.OfInputs("values", "the values", "$input.flatten(1)");
  }

  @Override
  public List<Measurement> measure(EvaluationInput evaluation) {
    Manifest manifest = evaluation.bundle().manifest();
    if (manifest.preprocessing() instanceof CasePreprocessing cases) {
      return evaluation.train().stream()
          .flatMap(train -> nearestNeighbour(evaluation, train, cases).stream())
          .toList();
    }
    List<Measurement> measured = new ArrayList<>();
    manifest
        .architecture()
        .heads()
        .forEach(
            (name, head) -> {
              if (head instanceof Forecaster.Spec spec) {
                ForecastWindows windows =
                    new ForecastWindows(
                        ForecastWindows.places(evaluation.test(), evaluation.columns(), spec),
                        manifest.preprocessing(),
                        spec);
                measured.add(
                    ForecastScores.of(evaluation.bundle(), name, windows, MAX_SCORED_WINDOWS));
              }
            });
    return measured;
  }

  /**
   * The archives' usual baseline: the class of the training case that is closest, step for step.
   */
  private static Optional<Measurement> nearestNeighbour(
      EvaluationInput evaluation, Path train, CasePreprocessing cases) {
    List<Entry> known = SeriesFiles.read(train, evaluation.columns());
    List<Entry> asked = SeriesFiles.read(evaluation.test(), evaluation.columns());
    if (asked.get(0).label().isEmpty()) {
      return Optional.empty();
    }
    // At the data's own length, since stretching would smooth it.
    int longest = known.stream().mapToInt(entry -> entry.series().steps()).max().orElseThrow();
    CasePreprocessing plain =
        new CasePreprocessing(
            Math.max(CasePreprocessing.MIN_STEPS, Math.min(CasePreprocessing.MAX_STEPS, longest)),
            cases.channels());
    Torch torch = evaluation.torch();
    Function<List<Entry>, NDArray> upload =
        entries ->
            torch.upload(
                Tensor.stack(
                    entries.stream().map(entry -> plain.open(entry.series()).input()).toList()));
    float[] nearest =
        torch
            .download(
                torch
                    .script(
                        "torch.cat([torch.cdist(part, $known.flatten(1)).argmin(1) for part in"
                            + " $asked.flatten(1).split(256)])")
                    .with("asked", upload.apply(asked))
                    .with("known", upload.apply(known))
                    .run())
            .data();
    double accuracy =
        IntStream.range(0, nearest.length)
                .filter(i -> known.get((int) nearest[i]).label().equals(asked.get(i).label()))
                .count()
            / (double) nearest.length;
    return Optional.of(
        new Measurement(
            "nearest_neighbour",
            "Without a model:",
            List.of(List.of("method", "accuracy"), List.of("1-NN, Euclidean", percent(accuracy))),
            Map.of("accuracy", accuracy)));
  }

  private static Content content(Entry entry) {
    return Content.of(entry.series().bytes());
  }
}
