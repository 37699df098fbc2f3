package io.jepa4j.export.vision;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.family.Importer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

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
    return resize(MetaProbe.attach(model, options), options);
  }

  private static Checkpoint resize(Checkpoint checkpoint, ImportOptions options) {
    if (!options.changesInput()) {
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
    // Scores were measured at the old size.
    Card card =
        input.equals(checkpoint.preprocessing())
            ? checkpoint.card()
            : checkpoint.card().withScores(Map.of());
    return new Checkpoint(checkpoint.architecture(), input, checkpoint.weights(), card);
  }
}
