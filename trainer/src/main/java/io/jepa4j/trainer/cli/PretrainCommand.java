package io.jepa4j.trainer.cli;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.Decoders;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.trainer.data.Corpus;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.recipe.Recipes;
import io.jepa4j.trainer.run.Estimate;
import io.jepa4j.trainer.run.Plan;
import io.jepa4j.trainer.run.RecipeChoice;
import io.jepa4j.trainer.run.Run;
import io.jepa4j.trainer.run.RunFolder;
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
          "A folder of images or videos, at any depth, a list of them, or tar shards. Repeat it for"
              + " more.")
  List<Path> data = new ArrayList<>();

  @Option(
      names = "--val",
      paramLabel = "PATH",
      description = "Data to validate on. Default: a twentieth of the data.")
  @Nullable Path validation;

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
    Corpus given = Corpus.of(data, data.isEmpty() ? List.of() : weights);
    try (Torch torch = device.torch();
        RunFolder folder =
            torch.ranks().isLeader() ? RunFolder.claim(out) : RunFolder.follow(out)) {
      if (!resume && folder.holdsWork()) {
        throw INVALID.because(
            "%s already holds a run. Add --resume to continue it, or choose another --out.", out);
      }
      Exporter.requireReplaceable(folder.model());
      Plan earlier = resume ? folder.plan().orElse(null) : null;
      Corpus corpus = earlier == null ? given : Corpus.of(sources(earlier), earlier.weights());
      Plan plan = earlier == null ? newPlan(corpus, torch.device()) : unchanged(earlier, corpus);
      Run run = new Run(torch, folder, plan, corpus);
      folder.begin(plan);
      train(run)
          .filter(end -> torch.ranks().isLeader())
          .map(run::finish)
          .ifPresent(bundle -> command.commandLine().getOut().println(bundle.folder()));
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

  private Plan newPlan(Corpus corpus, Device resolved) {
    if (data.isEmpty()) {
      throw INVALID.because(
          "--data is missing%s. Give a folder of images or videos.",
          resume ? ", and " + out + " holds no run to resume" : "");
    }
    if (corpus.size() < 2 && !Decoders.isVideo(corpus.get(0).name())) {
      throw INVALID.because(
          "%s holds one image, and a JEPA learns by telling images apart. Give a folder with more.",
          data.get(0));
    }
    return new Plan(
        recipe(corpus, resolved),
        absolute(data),
        weights,
        corpus.digest(),
        minutes,
        bundleOf(from),
        bundleOf(teacher),
        validationPath(),
        device.ranks());
  }

  private @Nullable String validationPath() {
    return validation == null ? null : absolute(List.of(validation)).get(0);
  }

  private List<Path> sources(Plan earlier) {
    return data.isEmpty() ? earlier.data().stream().map(Path::of).toList() : data;
  }

  private static List<String> absolute(List<Path> paths) {
    return paths.stream().map(path -> path.toAbsolutePath().normalize().toString()).toList();
  }

  private static @Nullable String bundleOf(@Nullable String source) {
    return source == null
        ? null
        : ModelSource.find(source).bundle().folder().toAbsolutePath().normalize().toString();
  }

  /** The earlier plan, if nothing on this command line contradicts it. The data may have moved. */
  private Plan unchanged(Plan earlier, Corpus corpus) {
    Recipe asked =
        config == null
            ? Recipes.with(earlier.recipe(), assignments.toArray(String[]::new))
            : Recipes.load(config, assignments);
    List<String> sources = absolute(sources(earlier));
    Map<String, Boolean> differs = new LinkedHashMap<>();
    Recipes.firstDifference(asked, earlier.recipe()).ifPresent(key -> differs.put(key, true));
    differs.put("--minutes", minutes != null && !minutes.equals(earlier.minutes()));
    differs.put("--weights", !weights.isEmpty() && !weights.equals(earlier.weights()));
    differs.put(
        "--val", validation != null && !Objects.equals(validationPath(), earlier.validation()));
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
    return new Plan(
        earlier.recipe(),
        sources,
        earlier.weights(),
        earlier.dataDigest(),
        earlier.minutes(),
        earlier.from(),
        earlier.teacher(),
        earlier.validation(),
        earlier.ranks());
  }

  private Recipe recipe(Corpus corpus, Device resolved) {
    if (config != null) {
      return Recipes.load(config, assignments);
    }
    RecipeChoice choice =
        from != null
            ? RecipeChoice.continuing(ModelSource.find(from).bundle().manifest())
            : RecipeChoice.of(corpus, resolved);
    Progress.say("Using the recipe " + choice.name() + ": " + choice.reason() + ".");
    return Recipes.load(choice.name(), assignments);
  }

  private void describe() {
    // A config's paths may be those of another machine.
    boolean present = config == null || data.stream().allMatch(Files::exists);
    Corpus corpus = present ? Corpus.of(data, weights) : Corpus.of(List.of(), List.of());
    try (Torch torch = new Torch(device.own())) {
      Recipe recipe = recipe(corpus, torch.device());
      String estimate =
          new Estimate(recipe, Plan.start(recipe, bundleOf(from)))
              .describe(torch, device.ranks(), corpus.size());
      command.commandLine().getOut().append(Recipes.toYaml(recipe)).append(estimate).flush();
    }
  }
}
