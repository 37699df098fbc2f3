package io.jepa4j.trainer.logs;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.logs.LogPreprocessing;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.trainer.cli.DeviceOption;
import io.jepa4j.trainer.cli.Tables;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.run.Run;
import io.jepa4j.trainer.run.RunFolder;
import io.jepa4j.trainer.run.RunSpec;
import io.jepa4j.trainer.torch.Torch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "cluster", description = "Cluster log lines by what led to them and what follows.")
final class ClusterCommand implements Runnable {
  private static final String LINES = "lines.csv";

  /** Training's share of {@code --minutes}. The rest is for encoding the lines and the report. */
  private static final double TRAINING_SHARE = 0.8;

  @Parameters(
      arity = "1..*",
      paramLabel = "LOGS",
      description = "Log files, or folders of them at any depth: plain, gzipped or JSON.")
  List<Path> logs = new ArrayList<>();

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description = "The folder for lines.csv, report.html and the model.")
  Path out = Path.of("");

  @Option(
      names = "--model",
      paramLabel = "SOURCE",
      description =
          "Use this model and its clusters, and train nothing. If it has none, find them.")
  @Nullable String model;

  @Option(
      names = "--stream",
      paramLabel = "NAME",
      split = ",",
      description =
          "The values that tie lines together, or none. Default: those that are discovered.")
  List<String> streams = new ArrayList<>();

  @Option(
      names = "--minutes",
      paramLabel = "N",
      description = "Train for most of this time. Default: the recipe's steps.")
  @Nullable Double minutes;

  @Option(
      names = "--config",
      paramLabel = "CONFIG",
      description = "A YAML recipe. Default: logs-tiny.")
  @Nullable String config;

  @Option(
      names = "--set",
      paramLabel = "key=value",
      description =
          "Change a key of the recipe, such as logs.window, model.width or logs.resolution.")
  List<String> assignments = new ArrayList<>();

  @Option(names = "--untrained", description = "Skip the training, to see what it adds.")
  boolean untrained;

  @Mixin DeviceOption device;

  @Spec CommandSpec command;

  private final Instant began = Instant.now();
  private List<String> warnings = List.of();

  @Override
  public void run() {
    if (minutes != null) {
      Checks.range("--minutes", minutes, 0.01, 1e7);
    }
    if (Files.isRegularFile(out)) {
      throw INVALID.because(
          "%s is a file, and the results are a folder. Choose another --out.", out);
    }
    Recipe recipe = recipe();
    LogFiles files = new LogFiles(logs, this::isResult);
    ClusteredLog clustered =
        model == null
            ? learn(files, recipe)
            : apply(ModelSource.find(model).bundle(), files, recipe.section(LogSettings.class));
    clustered.writeLines(out.resolve(LINES));
    Staged.write(out.resolve(Bundle.REPORT), clustered.report(files).html());
    files.problems().forEach(Progress::say);
    command.commandLine().getOut().println(out.resolve(Bundle.REPORT));
    Tables.warn(command.commandLine(), warnings);
  }

  private Recipe recipe() {
    List<String> all = new ArrayList<>(assignments);
    if (!streams.isEmpty()) {
      all.add("logs.streams=" + Json.MAPPER.valueToTree(streams));
    }
    return Recipes.load(
        Stream.concat(Stream.of(LogModality.RECIPE), Stream.ofNullable(config)).toList(), all);
  }

  /** The results may lie among the logs. */
  private boolean isResult(Path file) {
    Path whole = file.toAbsolutePath().normalize();
    return Stream.of(LINES, Bundle.REPORT, Bundle.IN_RUN)
        .anyMatch(name -> whole.startsWith(out.resolve(name).toAbsolutePath().normalize()));
  }

  private ClusteredLog learn(LogFiles files, Recipe recipe) {
    Exporter.requireReplaceable(out.resolve(Bundle.IN_RUN));
    LogDataset data = LogDataset.learn(files, recipe.section(LogSettings.class));
    Progress.say(Wording.streams(data.windows().log()));
    // Only the model is kept of the run, so the folder is never committed.
    try (Staged scratch = Staged.at(out.resolve("run"))) {
      Staged.sweep(out);
      Bundle encoder =
          untrained
              ? Exporter.of(Precision.FP32)
                  .export(
                      new LogModality()
                          .design(recipe, Optional.of(data))
                          .start(
                              recipe.training().seed(),
                              new Card(
                                  "An untrained log encoder.",
                                  Card.UNSTATED_LICENCE,
                                  Map.of(),
                                  Map.of())),
                      scratch.path())
              : train(data, recipe, scratch.path());
      return withNewClusters(encoder, data.windows(), recipe.section(LogSettings.class));
    } catch (IOException e) {
      throw Jepa4jException.of(out, e);
    }
  }

  private Bundle train(LogDataset data, Recipe recipe, Path scratch) {
    RunSpec spec =
        new RunSpec(
            recipe,
            logs.stream().map(path -> Sources.absolute(path.toString())).toList(),
            List.of(),
            data.digest(),
            minutes == null ? null : TRAINING_SHARE * minutes,
            null,
            null,
            null,
            1,
            null,
            null);
    try (Torch torch = new Torch(device.parsed());
        RunFolder folder = RunFolder.claim(scratch)) {
      Run run = new Run(torch, folder, spec, data);
      folder.begin(spec);
      Run.Result result =
          run.finish(run.train(Duration.between(began, Instant.now()), () -> false).orElseThrow());
      warnings = result.warnings();
      return result.model();
    }
  }

  private ClusteredLog apply(Bundle given, LogFiles files, LogSettings settings) {
    if (!(given.manifest().preprocessing() instanceof LogPreprocessing preprocessing)) {
      throw INVALID.because(
          "%s is a model of %s, not of logs. Give the --out of an earlier `jepa4j cluster`.",
          model, given.manifest().modality());
    }
    if (minutes != null
        || untrained
        || (Centres.heldBy(given) && (config != null || !assignments.isEmpty()))) {
      throw INVALID.because(
          "%s is used as it was saved, so --minutes, --untrained, --config and --set would do"
              + " nothing. Leave them out, or leave out --model.",
          model);
    }
    given.verify();
    Windows windows = preprocessing.read(files, settings.streams());
    Progress.say(Wording.streams(windows.log()));
    return Centres.heldBy(given)
        ? new ClusteredLog(given, device.parsed(), windows)
        : withNewClusters(given, windows, settings);
  }

  private ClusteredLog withNewClusters(Bundle encoder, Windows windows, LogSettings settings) {
    Bundle saved =
        Exporter.of(Precision.FP32)
            .export(
                Centres.addTo(encoder, device.parsed(), windows, settings),
                out.resolve(Bundle.IN_RUN));
    return new ClusteredLog(saved, device.parsed(), windows);
  }
}
