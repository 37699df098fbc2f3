package io.jepa4j.export.family;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a checkpoint cannot say for itself, and what a user may want otherwise. */
public final class ImportOptions {
  /** Meta's generations, whose files look much alike. */
  public enum Family {
    IJEPA,
    VJEPA,
    VJEPA2
  }

  /** What a video model makes of a still picture. */
  public enum Stills {
    CLIP,
    TUBELET
  }

  /** The two encoders of a JEPA. */
  public enum Role {
    TARGET,
    CONTEXT
  }

  @Option(
      names = "--image-size",
      paramLabel = "PIXELS",
      description = "Another input size; positions are interpolated.")
  public @Nullable Integer imageSize;

  @Option(
      names = "--value-range",
      paramLabel = "BLACK,WHITE",
      split = ",",
      hideParamSyntax = true,
      description =
          "The values of black and white in images of more than 8 bits. Default: each image's own.")
  public List<Double> valueRange = new ArrayList<>();

  @Option(
      names = "--frames",
      paramLabel = "N",
      description =
          "For a video model, the frames per clip. Default: 16, or fewer if it was trained so; a"
              + " published classifier keeps its own.")
  public @Nullable Integer frames;

  @Option(
      names = "--fps",
      paramLabel = "RATE",
      description =
          "The frames a second to take from videos. Default: 4 for V-JEPA 2, 7.5 for V-JEPA, 1 for"
              + " image models.")
  public @Nullable Double fps;

  @Option(
      names = "--stills",
      paramLabel = "clip|tubelet",
      description =
          "For a video model, repeat a photo to a whole clip (the default), or to one tubelet,"
              + " which is far cheaper.")
  public @Nullable Stills stills;

  @Option(
      names = "--encoder",
      paramLabel = "target|context",
      description = "Which encoder of Meta's file. Default: target, as Meta evaluates.")
  public @Nullable Role encoder;

  @Option(
      names = "--family",
      paramLabel = "ijepa|vjepa|vjepa2",
      description = "The generation of Meta's file, where it does not show.")
  public @Nullable Family family;

  @Option(
      names = "--heads",
      paramLabel = "N",
      description =
          "The attention heads of Meta's encoder, where its width is not a published one.")
  public @Nullable Integer heads;

  @Option(names = "--predictor-heads", paramLabel = "N", description = "Those of its predictor.")
  public @Nullable Integer predictorHeads;

  @Option(
      names = "--probe",
      paramLabel = "FILE",
      description = "One of Meta's attentive probes, to add as a classifier.")
  public @Nullable Path probe;

  @Option(names = "--probe-heads", paramLabel = "N", description = "The probe's attention heads.")
  public @Nullable Integer probeHeads;

  @Option(
      names = "--probe-blocks",
      paramLabel = "N",
      split = ",",
      description = "The encoder blocks that the probe reads. Default: the last.")
  public List<Integer> probeBlocks = new ArrayList<>();

  @Option(
      names = "--labels",
      paramLabel = "FILE",
      description = "The probe's class names, one per line. Default: their numbers.")
  public @Nullable Path labels;

  /** Refuses the options for Meta's files, for a source that they would silently do nothing to. */
  public void refuseMetaOptions(String source) {
    if (Stream.of(encoder, family, heads, predictorHeads).anyMatch(Objects::nonNull)) {
      throw Jepa4jException.Kind.INVALID.because(
          "%s describes its own architecture. Leave out --encoder, --family, --heads and"
              + " --predictor-heads.",
          source);
    }
  }

  /** Whether a model will read its inputs otherwise, and so get another fingerprint. */
  public boolean changesInput() {
    return imageSize != null
        || frames != null
        || fps != null
        || stills != null
        || !valueRange.isEmpty();
  }

  /** The model with the size, length and probe that were asked for. */
  public Checkpoint resize(Checkpoint model) {
    for (Importer importer : Importer.ALL) {
      model = importer.adapt(model, this);
    }
    return model;
  }
}
