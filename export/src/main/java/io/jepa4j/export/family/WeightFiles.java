package io.jepa4j.export.family;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.pickle.TorchFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Finds and opens files of weights, which are told apart by their content. */
public final class WeightFiles {
  /** The ways in which a Hugging Face folder keeps its weights, best first. */
  public static final List<String> NAMES =
      List.of(
          "model.safetensors",
          "model.safetensors.index.json",
          "pytorch_model.bin",
          "pytorch_model.bin.index.json");

  private WeightFiles() {}

  /** The files that one of {@link #NAMES} stands for: itself, or the shards that it lists. */
  public static List<String> shards(Path file) {
    String name = file.getFileName().toString();
    if (!name.endsWith(".json")) {
      return List.of(name);
    }
    List<String> shards =
        Json.read(file)
            .path("weight_map")
            .valueStream()
            .map(JsonNode::asText)
            .distinct()
            .sorted()
            .toList();
    if (shards.isEmpty() || !shards.stream().allMatch(shard -> shard.matches("\\w[\\w.-]*"))) {
      throw UNREADABLE.because(
          "%s: its weight_map must name plain files beside it. Fetch the model again.", file);
    }
    return shards;
  }

  /** The best of {@link #NAMES} that a folder has. */
  public static Optional<Path> bestIn(Path folder) {
    return NAMES.stream().map(folder::resolve).filter(Files::exists).findFirst();
  }

  static Weights inFolder(Path folder) {
    Path first =
        bestIn(folder)
            .orElseThrow(
                () ->
                    NOT_FOUND.because(
                        "%s: there is a config.json, but no model.safetensors or pytorch_model.bin."
                            + " Fetch the weights too.",
                        folder));
    return Weights.union(
        shards(first).stream().map(folder::resolve).map(WeightFiles::stateDict).toList());
  }

  /**
   * Whether a file is one of {@code torch.save}'s, rather than safetensors. Anything else is
   * refused.
   */
  public static boolean isTorch(Path file) {
    byte[] start;
    try (InputStream in = Files.newInputStream(file)) {
      start = in.readNBytes(64);
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
    if (new String(start, ISO_8859_1).startsWith("version https://git-lfs")) {
      throw UNREADABLE.because(
          "%s: this is a Git LFS pointer, not the weights. Run `git lfs pull`, or give the model's"
              + " hub id.",
          file);
    }
    boolean safetensors = start.length > 8 && start[7] == 0 && start[8] == '{';
    if (!safetensors && !TorchFile.startsLikeOne(start)) {
      throw UNKNOWN_FORMAT.because(
          "%s: %s. Give a safetensors or torch.save file, or a model's folder.",
          file, start.length < 9 ? "the file is empty or cut off" : "not a checkpoint");
    }
    return !safetensors;
  }

  private static Weights stateDict(Path file) {
    return isTorch(file)
        ? TorchFile.open(file)
            .stateDict()
            .orElseThrow(
                () -> UNREADABLE.because("%s: it holds no tensors. Fetch the model again.", file))
        : Safetensors.open(file);
  }
}
