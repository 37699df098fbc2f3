package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Checks;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.modality.RecipeChoice;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.run.Estimate;
import io.jepa4j.trainer.run.Run;
import io.jepa4j.trainer.run.RunFolder;
import io.jepa4j.trainer.run.RunSpec;
import io.jepa4j.trainer.torch.Torch;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "pretrain", description = "Learn an encoder from unlabelled data.")
final class PretrainCommand implements Runnable {
  @Parameters(
      arity = "0..1",
      paramLabel = "CONFIG",
      description =
          "A YAML recipe, the name of one in configs/, or one of Meta's files (also as --fname"
              + " FILE). Default: one that suits the data and the machine.")
  @Nullable String config;

  @Option(
      names = "--data",
      paramLabel = "PATH",
      description =
          "A file or a folder of any modality, a list of files, tar shards, or hf://datasets/..."
              + " for text. Repeat it for more.")
  List<String> data = new ArrayList<>();

  @Option(
      names = "--val",
      paramLabel = "PATH",
      description = "Data to validate on. Default: a twentieth of the data.")
  @Nullable String validation;

  @Option(
      names = "--weights",
      paramLabel = "W",
      split = ",",
      description = "How often each --data is drawn from, such as 3,1. Default: by its size.")
  List<Double> weights = new ArrayList<>();

  @Option(
      names = "--out",
      paramLabel = "RUN",
      description = "The folder for checkpoints, the model and the report.")
  @Nullable Path out;

  @Option(
      names = "--from",
      paramLabel = "SOURCE",
      description = "Start from this model's architecture and weights.")
  @Nullable String from;

  @Option(
      names = "--teacher",
      paramLabel = "SOURCE",
      description = "Learn to predict this frozen model's latents.")
  @Nullable String teacher;

  @Option(
      names = "--minutes",
      paramLabel = "N",
      description = "Fit the whole schedule into this time.")
  @Nullable Double minutes;

  @Option(names = "--set", paramLabel = "key=value", description = "Change a key of the recipe.")
  List<String> assignments = new ArrayList<>();

  @Option(names = "--resume", description = "Continue the run in RUN from its checkpoint.")
  boolean resume;

  @Option(
      names = "--dry-run",
      description =
          "Print the resolved recipe, the parameter counts and an estimate of memory and time, and"
              + " stop.")
  boolean dryRun;

  @Mixin Columns columns;
  @Mixin DeviceOptions device;

  @Spec CommandSpec command;

  private final Instant began = Instant.now();

  @Override
  public void run() {
    if (minutes != null) {
      Checks.range("--minutes", minutes, 0.01, 1e7);
    }
    if (dryRun) {
      describe();
      return;
    }
    if (out == null) {
      throw INVALID.because("--out is missing. Give a folder for the run.");
    }
    if (data.isEmpty() && !resume) {
      throw INVALID.because("--data is missing. Give a file or a folder of inputs.");
    }
    for (String name : data) {
      Sources.requirePresent(name);
    }
    try (Torch torch = device.torch();
        RunFolder folder =
            torch.ranks().isLeader() ? RunFolder.claim(out) : RunFolder.follow(out)) {
      if (!resume && folder.holdsWork()) {
        throw INVALID.because(
            "%s already holds a run. Add --resume to continue it, or choose another --out.", out);
      }
      Exporter.requireReplaceable(folder.model());
      RunSpec earlier = resume ? folder.spec().orElse(null) : null;
      if (earlier == null && data.isEmpty()) {
        throw INVALID.because(
            "--data is missing, and %s holds no run to resume. Give a file or a folder of inputs.",
            out);
      }
      Sources sources =
          earlier == null
              ? new Sources(data, weights, columns)
              : new Sources(sources(earlier), earlier.weights(), earlier.columns());
      Recipe recipe = earlier == null ? recipe(sources, torch.device()) : earlier.recipe();
      Dataset corpus = Modalities.named(recipe.modality()).open(sources, recipe);
      RunSpec spec = earlier == null ? newSpec(recipe, corpus) : unchanged(earlier, corpus);
      Run run = new Run(torch, folder, spec, corpus);
      folder.begin(spec);
      train(run)
          .filter(end -> torch.ranks().isLeader())
          .map(run::finish)
          .ifPresent(
              result -> {
                command.commandLine().getOut().println(result.model().folder());
                Tables.warn(command.commandLine(), result.warnings());
              });
    }
  }

  private Optional<Position> train(Run run) {
    try (Interruption interruption = new Interruption()) {
      Optional<Position> end = run.train(Duration.between(began, Instant.now()), interruption);
      if (end.isEmpty() || interruption.getAsBoolean()) {
        Progress.say("Stopped, and saved a checkpoint. Add --resume to continue.");
        return Optional.empty();
      }
      return end;
    }
  }

  private RunSpec newSpec(Recipe recipe, Dataset corpus) {
    return new RunSpec(
        recipe,
        absolute(data),
        weights,
        corpus.digest(),
        minutes,
        bundleOf(from),
        bundleOf(teacher),
        validationPath(),
        device.ranks(),
        columns.input().orElse(null),
        columns.label().orElse(null));
  }

  private @Nullable String validationPath() {
    return validation == null ? null : Sources.absolute(validation);
  }

  private List<String> sources(RunSpec earlier) {
    return data.isEmpty() ? earlier.data() : data;
  }

  private static List<String> absolute(List<String> names) {
    return names.stream().map(Sources::absolute).toList();
  }

  private static @Nullable String bundleOf(@Nullable String source) {
    return source == null
        ? null
        : ModelSource.find(source).bundle().folder().toAbsolutePath().normalize().toString();
  }

  /**
   * The earlier definition, if nothing on this command line contradicts it. The data may have
   * moved.
   */
  private RunSpec unchanged(RunSpec earlier, Dataset corpus) {
    Recipe asked =
        config == null
            ? Recipes.with(earlier.recipe(), assignments.toArray(String[]::new))
            : load(config);
    List<String> sources = absolute(sources(earlier));
    Map<String, Boolean> differs = new LinkedHashMap<>();
    Recipes.firstDifference(asked, earlier.recipe()).ifPresent(key -> differs.put(key, true));
    differs.put("--minutes", minutes != null && !minutes.equals(earlier.minutes()));
    differs.put("--weights", !weights.isEmpty() && !weights.equals(earlier.weights()));
    differs.put(
        "--val", validation != null && !Objects.equals(validationPath(), earlier.validation()));
    differs.put(
        "--input-column",
        columns.input().isPresent() && !columns.input().equals(earlier.columns().input()));
    differs.put("--from", from != null && !Objects.equals(bundleOf(from), earlier.from()));
    differs.put(
        "--teacher", teacher != null && !Objects.equals(bundleOf(teacher), earlier.teacher()));
    differs.put(
        "list of files in " + String.join(", ", sources),
        !corpus.digest().equals(earlier.dataDigest()));
    Optional<String> difference =
        differs.entrySet().stream().filter(Map.Entry::getValue).map(Map.Entry::getKey).findFirst();
    if (difference.isPresent()) {
      throw INVALID.because(
          "%s was started with another %s. Resume it as it was, or choose another --out.",
          out, difference.get());
    }
    return new RunSpec(
        earlier.recipe(),
        sources,
        earlier.weights(),
        earlier.dataDigest(),
        earlier.minutes(),
        earlier.from(),
        earlier.teacher(),
        earlier.validation(),
        earlier.ranks(),
        earlier.inputColumn(),
        earlier.labelColumn());
  }

  private Recipe recipe(Sources sources, Device resolved) {
    if (config != null) {
      return load(config);
    }
    Optional<Manifest> model = start();
    Modality modality =
        model
            .map(manifest -> Modalities.of(manifest.preprocessing()))
            .orElseGet(() -> Modalities.recognise(sources));
    RecipeChoice choice = modality.choose(sources, resolved, model);
    Progress.say("Using the recipe " + choice.name() + ": " + choice.reason() + ".");
    return load(choice.name());
  }

  /** A model to start from decides the modality, as it does the architecture. */
  private Recipe load(String name) {
    Stream<String> modality =
        start().stream().map(model -> "modality=" + Modalities.of(model.preprocessing()).name());
    return Recipes.load(name, Stream.concat(assignments.stream(), modality).toList());
  }

  private Optional<Manifest> start() {
    return Optional.ofNullable(from).map(source -> ModelSource.find(source).bundle().manifest());
  }

  private void describe() {
    // A config's paths may be those of another machine.
    boolean present =
        !data.isEmpty()
            && (config == null
                || data.stream()
                    .allMatch(
                        name -> !name.startsWith(Sources.HUB) && Files.exists(Path.of(name))));
    Sources sources =
        present ? new Sources(data, weights, columns) : new Sources(List.of(), List.of(), columns);
    try (Torch torch = new Torch(device.own())) {
      Recipe recipe = recipe(sources, torch.device());
      Optional<Dataset> corpus =
          present
              ? Optional.of(Modalities.named(recipe.modality()).open(sources, recipe))
              : Optional.empty();
      String estimate =
          new Estimate(recipe, RunSpec.start(recipe, bundleOf(from), corpus))
              .describe(torch, device.ranks(), corpus.map(Dataset::inputs).orElse(0L));
      command.commandLine().getOut().append(Recipes.toYaml(recipe)).append(estimate).flush();
    }
  }
}
