package io.jepa4j.export.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.image.Resampler;
import io.jepa4j.export.family.BlockLayout;
import io.jepa4j.export.family.HuggingFaceModel;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.export.family.Renaming;
import io.jepa4j.export.family.WeightFiles;
import io.jepa4j.export.pickle.TorchFile;
import io.jepa4j.export.progress.Progress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A training checkpoint of Meta's I-JEPA, V-JEPA or V-JEPA 2. Its architecture is inferred from its
 * tensors.
 */
final class MetaFile {
  private static final double EPSILON = 1e-6;
  private static final int PUBLISHED_FRAMES = 16;
  private static final int PUBLISHED_PREDICTOR_WIDTH = 384;
  private static final int USUAL_SIZE = 256;
  private static final Pattern SIZE_IN_NAME =
      Pattern.compile("(?i)(?:vjepa|vit-?[lhg]).*[-_.](256|384)(?!\\p{Alnum})");

  /** In the hub's cache: REPOSITORY/snapshots/COMMIT/original/model.pth. */
  private static final int REPOSITORY_DEPTH = 4;

  private static final String STEM = "patch_embed.proj";

  /** No file stores its number of heads. These are the published ones, by width. */
  private static final Map<Integer, Integer> HEADS =
      Map.of(192, 3, 384, 6, 768, 12, 1024, 16, 1280, 16, 1408, 16, 1664, 16);

  private static final Map<Integer, Integer> VJEPA2_HEADS = Map.of(1408, 22, 1664, 26);

  private final Path file;
  private final ImportOptions options;
  private final Renaming encoder;
  private final Renaming predictor;
  private final String encoderKey;

  private MetaFile(Path file, ImportOptions options, Function<String, Optional<Weights>> parts) {
    this.file = file;
    this.options = options;
    List<String> keys = List.of("target_encoder", "encoder", "ema_encoder", "");
    if (options.encoder != null) {
      keys = List.of(options.encoder == ImportOptions.Role.TARGET ? "target_encoder" : "encoder");
    }
    String wanted = keys.get(0);
    encoderKey =
        keys.stream()
            .filter(
                key ->
                    parts
                        .apply(key)
                        .filter(part -> part.shapes().containsKey(STEM + ".weight"))
                        .isPresent())
            .findFirst()
            .orElseThrow(
                () ->
                    UNSUITABLE.because(
                        "%s: it holds no %s of I-JEPA, V-JEPA or V-JEPA 2. Give a probe with"
                            + " --probe, and a Hugging Face model by its folder.",
                        file, wanted));
    encoder = new Renaming(parts.apply(encoderKey).orElseThrow()).within(Network.ENCODER + ".", "");
    predictor =
        new Renaming(parts.apply("predictor").orElse(Weights.of(Map.of())))
            .within(Network.PREDICTOR + ".", "");
  }

  static Checkpoint read(Path file, ImportOptions options) {
    Function<String, Optional<Weights>> parts;
    if (WeightFiles.isTorch(file)) {
      TorchFile torch = TorchFile.open(file);
      parts = key -> key.isEmpty() ? torch.stateDict() : torch.stateDict(key);
    } else {
      Weights bare = Safetensors.open(file);
      parts = key -> Optional.of(bare).filter(unused -> key.isEmpty());
    }
    MetaFile meta = new MetaFile(file, options, parts);
    try {
      return meta.convert();
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  private Checkpoint convert() {
    for (String foreign : List.of("norms_block.0.weight", "cls_token")) {
      if (encoder.has(foreign)) {
        throw UNSUITABLE.because(
            "it has %s, so it is not I-JEPA, V-JEPA or V-JEPA 2. V-JEPA 2.1 and other families' own"
                + " files are not read.",
            foreign);
      }
    }
    int[] kernel = encoder.shape(STEM + ".weight", 4);
    ImportOptions.Family family = family(kernel.length == 5);
    List<Integer> patch = Arrays.stream(kernel).skip(2).boxed().toList();
    int heads = heads(family, kernel[0]);
    encoder.linear("stem", STEM);
    encoder.norm("norm", "norm");
    boolean rotary = family == ImportOptions.Family.VJEPA2;
    if (!rotary) {
      encoder.copy("positions", "pos_embed");
    }
    Positions.Spec positions =
        new Positions.Spec(
            rotary ? Positions.Scheme.ROTARY : Positions.Scheme.TABLE, grid(family, patch));
    Encoder.Spec spec =
        new Encoder.Spec(
            new PatchStem.Spec(patch), positions, false, blocks(encoder, "blocks.", heads));
    refuseUnusedTensors();
    Architecture architecture = new Architecture(spec, predictor(rotary, heads), Map.of());
    return new Checkpoint(
        architecture,
        preprocessing(family, positions.grid(), patch),
        Weights.union(List.of(encoder.weights(), predictor.weights())),
        card(family));
  }

  /** Other families' files use the same names for their blocks, and differ only in such tensors. */
  private void refuseUnusedTensors() {
    // V-JEPA 2 files may hold a table that they never use.
    List<String> unused =
        encoder.unused().stream().filter(name -> !name.equals("pos_embed")).toList();
    if (!unused.isEmpty()) {
      throw UNSUITABLE.because(
          "its encoder has %d tensors that I-JEPA, V-JEPA and V-JEPA 2 lack, such as %.100s, so it"
              + " is of another family. Give a model's Hugging Face folder or id.",
          unused.size(), unused.get(0));
    }
  }

  /**
   * Rotary positions fit any size, so a V-JEPA 2 file does not tell its own. Its name may, or the
   * configuration or name of the hub's repository that it lies in.
   */
  private int rotarySize(int byFileName) {
    if (byFileName != USUAL_SIZE || options.imageSize != null) {
      return byFileName;
    }
    Path place = file.toAbsolutePath().normalize();
    for (int up = 0; up <= REPOSITORY_DEPTH && place != null; up++, place = place.getParent()) {
      Path config = place.resolve(HuggingFaceModel.CONFIG);
      JsonNode settings =
          up <= 2 && Files.isRegularFile(config) ? Json.read(config) : Json.MAPPER.missingNode();
      if (settings.path("model_type").asText().equals("vjepa2")) {
        return settings.path("crop_size").asInt(USUAL_SIZE);
      }
      Matcher named = SIZE_IN_NAME.matcher(String.valueOf(place.getFileName()));
      if (named.find()) {
        return Integer.parseInt(named.group(1));
      }
    }
    Progress.say(
        file.getFileName()
            + " does not store its size, so "
            + USUAL_SIZE
            + " pixels are assumed. --image-size gives another.");
    return USUAL_SIZE;
  }

  private ImportOptions.Family family(boolean video) {
    if (options.family != null) {
      if (video == (options.family == ImportOptions.Family.IJEPA)) {
        throw INVALID.because(
            "its patches are those of %s model. Leave out --family.",
            video ? "a video" : "an image");
      }
      return options.family;
    }
    if (!video) {
      return ImportOptions.Family.IJEPA;
    }
    // V-JEPA 2 files may hold a table that they never use. Its ten mask tokens then give it away.
    int maskTokens = predictor.count("mask_tokens.#");
    if (!encoder.has("pos_embed") || maskTokens == 10) {
      return ImportOptions.Family.VJEPA2;
    }
    if (maskTokens == 2 && predictor.has("predictor_pos_embed")) {
      return ImportOptions.Family.VJEPA;
    }
    throw INVALID.because(
        "it could be V-JEPA or V-JEPA 2. Run `jepa4j import` with --family vjepa or --family"
            + " vjepa2.");
  }

  private int heads(ImportOptions.Family family, int width) {
    Integer published =
        family == ImportOptions.Family.VJEPA2 && VJEPA2_HEADS.containsKey(width)
            ? VJEPA2_HEADS.get(width)
            : HEADS.get(width);
    Integer heads = options.heads == null ? published : options.heads;
    if (heads == null) {
      throw INVALID.because(
          "no published model has its width of %d, and the file does not store its heads. Run"
              + " `jepa4j import` with --heads N.",
          width);
    }
    return heads;
  }

  private Grid grid(ImportOptions.Family family, List<Integer> patch) {
    if (family == ImportOptions.Family.VJEPA2) { // Only the fingerprint depends on this grid.
      int side =
          (String.valueOf(file.getFileName()).contains("384") ? 384 : USUAL_SIZE) / patch.get(1);
      return Grid.of(PUBLISHED_FRAMES / patch.get(0), side, side);
    }
    int tokens = encoder.shape("pos_embed", 3)[1];
    int steps = family == ImportOptions.Family.IJEPA ? 1 : timeSteps(tokens, patch.get(0));
    int side = (int) Math.rint(Math.sqrt((double) tokens / steps));
    if (steps * side * side != tokens) {
      throw INVALID.because(
          "its %d positions do not form %d square grids. For a video model, run `jepa4j import`"
              + " with the --frames that it was trained on.",
          tokens, steps);
    }
    return family == ImportOptions.Family.IJEPA ? Grid.of(side, side) : Grid.of(steps, side, side);
  }

  /**
   * The table's first channel is the sine of time, so it shows where the second time step begins.
   */
  private int timeSteps(int tokens, int tubelet) {
    float[][] rows = encoder.read("pos_embed").vectors();
    int second =
        IntStream.range(0, tokens)
            .filter(row -> Math.abs(rows[row][0]) > 0.01)
            .findFirst()
            .orElse(0);
    if (second > 0 && tokens % second == 0 && Math.abs(rows[second][0] - Math.sin(1)) < 0.01) {
      return tokens / second;
    }
    return Math.max(1, requireNonNullElse(options.frames, PUBLISHED_FRAMES) / tubelet);
  }

  private Predictor.@Nullable Spec predictor(boolean rotary, int encoderHeads) {
    // Of V-JEPA 2's ten tokens only the first was trained, although Meta's code defaults to the
    // second.
    String token = predictor.has("mask_token") ? "mask_token" : "mask_tokens.0";
    if (!predictor.has(token)) {
      return null; // None was saved, or it is of another kind, such as the action-conditioned one.
    }
    predictor.copy("mask_token", token);
    predictor.linear("embed", "predictor_embed");
    predictor.norm("norm", "predictor_norm");
    predictor.linear("proj", "predictor_proj");
    if (!rotary) {
      predictor.copy("positions", "predictor_pos_embed");
    }
    int width = predictor.shape(token, 3)[2];
    if (rotary && options.predictorHeads == null && width != PUBLISHED_PREDICTOR_WIDTH) {
      throw INVALID.because(
          "no published predictor has its width of %d. Run `jepa4j import` with --predictor-heads"
              + " N.",
          width);
    }
    return new Predictor.Spec(
        blocks(
            predictor,
            "predictor_blocks.",
            requireNonNullElse(options.predictorHeads, rotary ? 12 : encoderHeads)),
        false);
  }

  private static Transformer.Spec blocks(Renaming model, String prefix, int heads) {
    boolean swiGlu = model.has(prefix + "0.mlp.fc3.weight");
    BlockLayout layout =
        swiGlu
            ? BlockLayout.META.withMlp(List.of("mlp.fc1", "mlp.fc2"), "mlp.fc3")
            : BlockLayout.META;
    return layout.rename(model, prefix, heads, Activation.GELU, EPSILON);
  }

  /** As the papers evaluate: the central 224/256 of the short side, with ImageNet's statistics. */
  private ImagePreprocessing preprocessing(
      ImportOptions.Family family, Grid grid, List<Integer> patch) {
    int ofGrid = grid.size(-1) * patch.get(patch.size() - 1);
    int size = family == ImportOptions.Family.VJEPA2 ? rotarySize(ofGrid) : ofGrid;
    boolean video = grid.axes() == 3;
    return new ImagePreprocessing(
        size,
        size,
        size * 256 / 224,
        video ? Resampler.Filter.BILINEAR : Resampler.Filter.BICUBIC,
        ImagePreprocessing.IMAGENET_MEAN,
        ImagePreprocessing.IMAGENET_STD,
        video ? grid.size(0) * patch.get(0) : null,
        family == ImportOptions.Family.VJEPA2 ? Processors.VJEPA2_FPS : null);
  }

  private Card card(ImportOptions.Family family) {
    String name =
        List.of("I-JEPA", "V-JEPA", "V-JEPA 2")
            .get(List.of(ImportOptions.Family.values()).indexOf(family));
    String licence =
        family == ImportOptions.Family.VJEPA2 ? "MIT" : "CC BY-NC 4.0 (non-commercial use only)";
    String source = String.valueOf(file.getFileName());
    return new Card(
        source + ", a checkpoint of " + name + ".",
        Card.UNSTATED_LICENCE + " in the file; Meta's " + name + " is " + licence,
        Map.of("source", source, "encoder", encoderKey),
        Map.of());
  }
}
