package io.jepa4j.trainer.cli;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.freeze.CalibrationSet;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.freeze.Source;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.export.source.ModelSource;
import io.jepa4j.trainer.data.NamedFile;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.modality.Modalities;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "export",
    aliases = "import",
    description = "Write any model as a checked ONNX bundle, in a chosen precision.")
final class ExportCommand implements Runnable {
  private static final int MAX_SAMPLES = 64;

  @Parameters(paramLabel = "SOURCE", description = Main.SOURCE)
  String source;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "BUNDLE",
      description = "The folder to write.")
  Path out;

  @Option(
      names = "--precision",
      paramLabel = "fp32|fp16|int8",
      description = "Default: fp32. int8 is for CPUs, fp16 for GPUs.")
  Precision precision = Precision.FP32;

  @Option(
      names = "--calibrate",
      paramLabel = "DATA",
      description =
          "A folder or table of typical inputs, to tune and check a reduced precision on.")
  @Nullable Path calibrate;

  @Option(
      names = "--calibrate-minutes",
      paramLabel = "N",
      description =
          "The time for tuning and checking; a large model then sees fewer inputs. Default: 2.")
  double calibrateMinutes = CalibrationSet.DEFAULT_BUDGET.toMinutes();

  @Mixin ImportOptions options;

  @Spec CommandSpec command;

  @Override
  public void run() {
    Checks.range("--calibrate-minutes", calibrateMinutes, 0, 1e5);
    Duration budget = Duration.ofMillis((long) (60_000 * calibrateMinutes));
    Exporter.requireReplaceable(out);
    Checkpoint checkpoint = ModelSource.find(source).checkpoint(options);
    Progress.say(
        "Writing and checking "
            + precision
            + " graphs. Licence: "
            + checkpoint.card().licence()
            + ".");
    CalibrationSet samples =
        calibrate == null
            ? CalibrationSet.madeUp(checkpoint.preprocessing(), budget)
            : samples(calibrate, checkpoint.preprocessing(), budget);
    Bundle bundle = new Exporter(precision, samples, Source.DEFINITION).export(checkpoint, out);
    Map<String, Double> scores = bundle.manifest().card().scores();
    if (precision != Precision.FP32) {
      Progress.say(
          String.format(
              Locale.ROOT,
              "Cosine with fp32 on %s inputs: mean %.4f, least %.4f.",
              calibrate == null ? "made-up" : "held-out",
              scores.get(Exporter.MEAN_COSINE),
              scores.get(Exporter.MIN_COSINE)));
    }
    command.commandLine().getOut().println(bundle.folder());
  }

  private static CalibrationSet samples(Path data, Preprocessing preprocessing, Duration budget) {
    List<NamedFile> inputs = Modalities.of(preprocessing).inputs(data, new Columns());
    int count = Math.min(MAX_SAMPLES, inputs.size());
    Unreadable unreadable = new Unreadable(count, 0.5);
    IntFunction<Optional<Tensor>> reader =
        number -> {
          NamedFile input = inputs.get((int) ((long) number * inputs.size() / count));
          return unreadable.read(
              input.file(),
              () -> {
                try (DecodedInput decoded =
                    preprocessing.open(input.content(), InputLimits.LOCAL)) {
                  return decoded.input();
                }
              });
        };
    return new CalibrationSet(count, reader, true, budget);
  }
}
