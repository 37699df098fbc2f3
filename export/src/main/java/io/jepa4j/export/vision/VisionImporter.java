package io.jepa4j.export.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.AttentiveProbe;
import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.ValueRange;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.family.Importer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Registers the image and video families, Meta's own files, and the options that resize a model.
 */
public final class VisionImporter implements Importer {
  @Override
  public Map<String, List<String>> settingsByType() {
    List<String> image = List.of(Processors.IMAGE_PROCESSOR);
    return Map.of(
        "vit",
        image,
        "ijepa",
        image,
        "dinov2",
        image,
        "vjepa2",
        List.of(Processors.VIDEO_PROCESSOR));
  }

  @Override
  public Checkpoint read(HuggingFaceModel model, Card card) {
    return model.family().equals("vjepa2")
        ? new HuggingFaceVideo(model).read(card)
        : new HuggingFaceImage(model).read(card);
  }

  @Override
  public Optional<Checkpoint> readFile(Path file, ImportOptions options) {
    return Optional.of(MetaFile.read(file, options));
  }

  @Override
  public Checkpoint adapt(Checkpoint model, ImportOptions options) {
    Checkpoint adapted =
        withStills(resize(MetaProbe.attach(model, options), options), options.stills);
    return adapted.preprocessing().equals(model.preprocessing())
        ? adapted
        // Scores were measured on the inputs as they were.
        : new Checkpoint(
            adapted.architecture(),
            adapted.preprocessing(),
            adapted.weights(),
            adapted.card().withScores(Map.of()));
  }

  private static Checkpoint resize(Checkpoint checkpoint, ImportOptions options) {
    if (options.imageSize == null
        && options.frames == null
        && options.fps == null
        && options.valueRange.isEmpty()) {
      return checkpoint;
    }
    ImagePreprocessing input = ImagePreprocessing.of(checkpoint.preprocessing());
    if (options.frames != null && input.frames() == null) {
      throw Jepa4jException.Kind.INVALID.because(
          "%d frames were asked for, and this model takes images. Leave out --frames, or start"
              + " --clips with 1.",
          options.frames);
    }
    input = options.imageSize == null ? input : input.withSize(options.imageSize);
    input = options.frames == null ? input : input.withFrames(options.frames);
    input = options.fps == null ? input : input.withFps(options.fps);
    input = options.valueRange.isEmpty() ? input : input.withValueRange(range(options.valueRange));
    Architecture architecture = checkpoint.architecture();
    for (Map.Entry<String, Head.Spec> head : architecture.heads().entrySet()) {
      if (head.getValue() instanceof AttentiveProbe.Spec probe && probe.timing() != null) {
        ClipTiming asked =
            new ClipTiming(
                requireNonNullElse(options.frames, probe.timing().frames()),
                options.fps == null ? probe.timing().frameStep() : null);
        architecture = architecture.withHead(head.getKey(), probe.withTiming(asked));
      }
    }
    return new Checkpoint(architecture, input, checkpoint.weights(), checkpoint.card());
  }

  private static ValueRange range(List<Double> values) {
    if (values.size() != 2) {
      throw Jepa4jException.Kind.INVALID.because(
          "--value-range has %d numbers. Give two, such as 0,4095.", values.size());
    }
    return new ValueRange(values.get(0), values.get(1));
  }

  /** Other models than those of video have no clip to shorten, and stay as they are. */
  private static Checkpoint withStills(Checkpoint model, ImportOptions.@Nullable Stills stills) {
    if (stills == null
        || !(model.preprocessing() instanceof ImagePreprocessing input)
        || input.frames() == null) {
      return model;
    }
    Integer frames = null;
    if (stills == ImportOptions.Stills.TUBELET) {
      if (!(model.architecture().encoder().stem() instanceof PatchStem.Spec stem)) {
        throw UNSUITABLE.because(
            "this model's convolutional stem takes only whole clips. Leave out --stills.");
      }
      frames = stem.patch().get(0);
    }
    return new Checkpoint(
        model.architecture(), input.withStillFrames(frames), model.weights(), model.card());
  }
}
