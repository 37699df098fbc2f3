package io.jepa4j.export.freeze;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNullElseGet;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.onnx.Calibration;
import io.jepa4j.export.onnx.Calibration.QuantizationScheme;
import io.jepa4j.export.onnx.GraphWriter;
import io.jepa4j.export.onnx.Program;
import io.jepa4j.export.progress.Progress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a checkpoint as a bundle.
 *
 * @param samples typical inputs for a reduced precision; null for made-up ones
 * @param source what the float32 graphs must agree with
 */
public record Exporter(Precision precision, @Nullable CalibrationSet samples, Source source) {
  /** The scores that a bundle of reduced precision gains. */
  public static final String MEAN_COSINE = "cosine_with_fp32_mean";

  public static final String MIN_COSINE = "cosine_with_fp32_least";

  public static Exporter of(Precision precision) {
    return new Exporter(precision, null, Source.DEFINITION);
  }

  /** Writes float32 graphs that must agree with the given source. */
  public static Exporter of(Source source) {
    return new Exporter(Precision.FP32, null, source);
  }

  /** Writes the bundle, replacing an earlier one. On any failure the destination is as it was. */
  public Bundle export(Checkpoint checkpoint, Path destination) {
    requireReplaceable(destination);
    Weights used = checkpoint.usedWeights();
    try (Staged staged = Staged.folderAt(destination)) {
      Path folder = Files.createDirectory(staged.path());
      Progress.during(
          "Writing the weights",
          () -> Safetensors.write(folder.resolve(Bundle.WEIGHTS), used, Map.of()));
      Safetensors weights = Safetensors.open(folder.resolve(Bundle.WEIGHTS));
      Map<String, Double> scores = new HashMap<>(checkpoint.card().scores());
      scores.keySet().removeAll(Set.of(MEAN_COSINE, MIN_COSINE));
      scores.putAll(writeGraphs(checkpoint, weights));
      Card card = checkpoint.card().withScores(scores);
      Checkpoint written =
          new Checkpoint(checkpoint.architecture(), checkpoint.preprocessing(), weights, card);
      Progress.during(
          "Taking checksums",
          () -> {
            Bundle.seal(folder, written, precision);
            staged.commit();
          });
    } catch (IOException e) {
      throw Jepa4jException.of(destination, e);
    }
    return Bundle.open(destination);
  }

  /**
   * Refuses a destination that holds anything but a bundle, so that no file of the user's is lost.
   */
  public static void requireReplaceable(Path destination) {
    if (!Files.exists(destination)) {
      return;
    }
    if (!Files.isDirectory(destination)) {
      throw INVALID.because(
          "%s is a file, and a bundle is a folder. Choose another --out.", destination);
    }
    Set<String> own = new HashSet<>(Set.of(Bundle.MANIFEST, Bundle.REPORT, ".DS_Store"));
    if (Files.exists(destination.resolve(Bundle.MANIFEST))) {
      own.addAll(Bundle.open(destination).manifest().files().keySet());
    }
    try (Stream<Path> files = Files.list(destination)) {
      Optional<Path> other =
          files
              .map(Path::getFileName)
              .filter(name -> !own.contains(name.toString()) && !Staged.ignores(name.toString()))
              .findAny();
      if (other.isPresent()) {
        throw INVALID.because(
            "%s holds %s, which is no part of a bundle and would be lost. Choose a new or empty"
                + " folder.",
            destination, other.get());
      }
    } catch (IOException e) {
      throw Jepa4jException.of(destination, e);
    }
  }

  private Map<String, Double> writeGraphs(Checkpoint checkpoint, Safetensors weights)
      throws IOException {
    CalibrationSet inputs =
        requireNonNullElseGet(
            samples,
            () -> CalibrationSet.madeUp(checkpoint.preprocessing(), CalibrationSet.DEFAULT_BUDGET));
    List<Program> programs = Program.all(checkpoint);
    GraphWriter writer = new GraphWriter(weights, programs);
    SelfCheck check = new SelfCheck(writer, programs, checkpoint.network().encoder());
    writer.writeFloat32();
    Progress.during(
        "Checking the graphs against their source",
        () -> check.againstSource(source, weights, inputs.checking().next()));
    if (precision == Precision.FP32) {
      return Map.of();
    }
    Progress.during("Embedding samples in fp32", () -> check.rememberEmbeddings(inputs.checking()));
    if (precision == Precision.FP16) {
      Progress.during("Writing fp16", writer::writeFloat16);
      return Progress.of("Checking fp16", () -> check.againstFloat32(precision));
    }
    String task =
        "Calibrating int8, for at most "
            + inputs.calibratingTime().toSeconds()
            + " s and one more input";
    Calibration calibration = Progress.of(task, () -> writer.calibrate(inputs.calibrating()));
    // Made-up inputs say too little about real ones to fix a step by.
    Iterator<QuantizationScheme> schemes =
        EnumSet.range(
                inputs.real() ? QuantizationScheme.FIXED_STEPS : QuantizationScheme.TOKEN_STEPS,
                QuantizationScheme.FLOAT_START)
            .iterator();
    while (true) {
      QuantizationScheme scheme = schemes.next();
      Progress.during("Writing int8", () -> writer.writeInt8(calibration, scheme));
      try {
        return Progress.of("Checking int8", () -> check.againstFloat32(precision));
      } catch (Jepa4jException e) {
        if (e.kind() != UNSUITABLE || !schemes.hasNext()) {
          throw e;
        }
        Progress.say(
            "Trying a slower, more exact form of int8, since "
                + e.getMessage().replaceFirst(", so nothing was written.*", "."));
      }
    }
  }
}
