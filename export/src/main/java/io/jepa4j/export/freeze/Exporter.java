package io.jepa4j.export.freeze;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.onnx.Calibration;
import io.jepa4j.export.onnx.Calibration.QuantizationScheme;
import io.jepa4j.export.onnx.GraphWriter;
import io.jepa4j.export.onnx.Program;
import io.jepa4j.export.progress.Progress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Writes a checkpoint as a bundle.
 *
 * @param samples typical inputs. Every fourth checks a reduced precision and the others calibrate
 *     it; made-up inputs stand in if there are none.
 * @param source what the float32 graphs must agree with
 */
public record Exporter(Precision precision, List<Tensor> samples, Source source) {
  /** The scores that a bundle of reduced precision gains. */
  public static final String MEAN_COSINE = "cosine_with_fp32_mean";

  public static final String MIN_COSINE = "cosine_with_fp32_least";

  private static final int MADE_UP_SAMPLES = 16;

  public static Exporter of(Precision precision) {
    return new Exporter(precision, List.of(), Source.DEFINITION);
  }

  /** Writes the bundle, replacing an earlier one. On any failure the destination is as it was. */
  public Bundle export(Checkpoint checkpoint, Path destination) {
    requireReplaceable(destination);
    Weights used = checkpoint.usedWeights();
    try (Staged staged = Staged.at(destination)) {
      Path folder = Files.createDirectory(staged.path());
      Safetensors.write(folder.resolve(Bundle.WEIGHTS), used, Map.of());
      Safetensors weights = Safetensors.open(folder.resolve(Bundle.WEIGHTS));
      Map<String, Double> scores = new HashMap<>(checkpoint.card().scores());
      scores.keySet().removeAll(Set.of(MEAN_COSINE, MIN_COSINE));
      scores.putAll(writeGraphs(checkpoint, weights));
      Card card = checkpoint.card().withScores(scores);
      Bundle.seal(
          folder,
          new Checkpoint(checkpoint.architecture(), checkpoint.preprocessing(), weights, card),
          precision);
      staged.commit();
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
          files.map(Path::getFileName).filter(name -> !own.contains(name.toString())).findAny();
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
    List<Tensor> inputs = samples;
    if (inputs.isEmpty()) {
      int count = precision == Precision.FP32 ? 1 : MADE_UP_SAMPLES;
      inputs = IntStream.range(0, count).mapToObj(checkpoint.preprocessing()::example).toList();
    }
    List<Tensor> checking = new ArrayList<>();
    List<Tensor> calibrating = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      (i % 4 == 0 ? checking : calibrating).add(inputs.get(i));
    }

    List<Program> programs = Program.all(checkpoint);
    GraphWriter writer = new GraphWriter(weights, programs);
    SelfCheck check =
        new SelfCheck(
            requireNonNull(weights.file().getParent()),
            programs,
            checkpoint.network().encoder(),
            checking);
    writer.writeFloat32();
    check.againstSource(source, weights);
    if (precision == Precision.FP32) {
      return Map.of();
    }
    check.rememberEmbeddings();
    if (precision == Precision.FP16) {
      writer.writeFloat16();
      return check.againstFloat32(precision);
    }
    Calibration calibration = writer.calibrate(calibrating.isEmpty() ? checking : calibrating);
    // Made-up inputs say too little about real ones to fix a step by.
    for (QuantizationScheme scheme :
        samples.isEmpty()
            ? List.of(QuantizationScheme.TOKEN_STEPS)
            : List.of(QuantizationScheme.FIXED_STEPS, QuantizationScheme.TOKEN_STEPS)) {
      writer.writeInt8(calibration, scheme);
      try {
        return check.againstFloat32(precision);
      } catch (Jepa4jException tooCoarse) {
        Progress.say("The check of int8 failed. Trying a slower, more exact form.");
      }
    }
    writer.writeInt8(calibration, QuantizationScheme.FLOAT_START);
    return check.againstFloat32(precision);
  }
}
