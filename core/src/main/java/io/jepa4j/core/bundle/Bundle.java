package io.jepa4j.core.bundle;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Positions;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A model's folder, with its manifest read. */
public record Bundle(Path folder, Manifest manifest) {
  public static final String MANIFEST = "manifest.json";
  public static final String WEIGHTS = "weights.safetensors";

  /** The report of the last fit. It is for people, and no part of the model. */
  public static final String REPORT = "report.html";

  /** Where a training run keeps its bundle. */
  public static final String IN_RUN = "model";

  private static final long LARGE_BYTES = 256L << 20;

  /** Whether a folder is a bundle, or a run that has one. */
  public static boolean existsAt(Path folder) {
    return Files.isRegularFile(folder.resolve(MANIFEST))
        || Files.isRegularFile(folder.resolve(IN_RUN).resolve(MANIFEST));
  }

  /** Reads the manifest of a bundle, or of a run's bundle. */
  public static Bundle open(Path path) {
    if (!existsAt(path)) {
      throw NOT_FOUND.because(
          "%s: no %s here. Give the folder of a bundle or of a finished run.", path, MANIFEST);
    }
    Path folder = Files.isRegularFile(path.resolve(MANIFEST)) ? path : path.resolve(IN_RUN);
    Path file = folder.resolve(MANIFEST);
    JsonNode tree = Json.read(file);
    int version = tree.path("format_version").asInt();
    if (version > Manifest.FORMAT_VERSION) {
      throw UNREADABLE.because(
          "%s: the bundle has format version %d, and this jepa4j reads up to %d. Upgrade jepa4j.",
          file, version, Manifest.FORMAT_VERSION);
    }
    for (String key :
        List.of(
            "format_version",
            "precision",
            "fingerprint",
            "card",
            "preprocessing",
            "architecture",
            "files")) {
      if (!tree.hasNonNull(key)) {
        throw UNREADABLE.because(
            "%s: \"%s\" is missing. Restore the bundle from a copy, or make it anew from its"
                + " source.",
            file, key);
      }
    }
    try {
      return new Bundle(folder, Json.readerIn(folder).treeToValue(tree, Manifest.class));
    } catch (JsonProcessingException e) {
      throw UNREADABLE
          .because(
              "%s: %s. Restore the bundle from a copy, or make it anew from its source.",
              file, e.getOriginalMessage())
          .from(e);
    }
  }

  /** Finishes a folder that holds a checkpoint's weights and graphs, by writing its manifest. */
  public static Bundle seal(Path folder, Checkpoint checkpoint, Precision precision)
      throws IOException {
    checkpoint.preprocessing().attachments().forEach(attachment -> attachment.writeInto(folder));
    Map<String, String> files = new TreeMap<>();
    try (Stream<Path> all = Files.list(folder)) {
      all.forEach(file -> files.put(file.getFileName().toString(), Sha256.of(file)));
    }
    files.remove(MANIFEST);
    Manifest manifest =
        new Manifest(
            Manifest.FORMAT_VERSION,
            checkpoint.preprocessing().modality(),
            precision,
            checkpoint.fingerprint(),
            checkpoint.card(),
            checkpoint.preprocessing(),
            checkpoint.architecture(),
            files);
    return new Bundle(folder, manifest).with(checkpoint.card());
  }

  /** Rewrites the manifest with another card. */
  public Bundle with(Card card) {
    Manifest m = manifest;
    Manifest changed =
        new Manifest(
            m.formatVersion(),
            m.modality(),
            m.precision(),
            m.fingerprint(),
            card,
            m.preprocessing(),
            m.architecture(),
            m.files());
    Staged.write(file(MANIFEST), Json.MAPPER.valueToTree(changed).toPrettyString() + "\n");
    return new Bundle(folder, changed);
  }

  public Path file(String name) {
    return folder.resolve(name);
  }

  /**
   * Whether the folder still holds the files that it held when it was opened. It reads them all.
   */
  public boolean unchanged() {
    try {
      verify();
      return true;
    } catch (Jepa4jException changed) {
      return false;
    }
  }

  /** Whether a second copy of its weights, on disk or in memory, is worth avoiding. */
  public boolean isLarge() {
    return file(WEIGHTS).toFile().length() > LARGE_BYTES;
  }

  /** What is known to be wrong with a bundle that an earlier release wrote, and the remedy. */
  public Optional<String> defect() {
    if (manifest.architecture().predictor() == null
        || manifest.architecture().encoder().positions().scheme() != Positions.Scheme.ROTARY) {
      return Optional.empty();
    }
    float[] token = Safetensors.open(file(WEIGHTS)).read(Network.PREDICTOR + ".mask_token").data();
    return Vectors.dot(token, token) > 0
        ? Optional.empty()
        : Optional.of(
            "The predictor has a mask token of zeros, so its surprise is wrong: "
                + manifest.card().description()
                + " Import the published model again. Its vectors and its fingerprint will stay as"
                + " they are.");
  }

  /** Reads every file, and refuses the bundle if one is not what was exported. */
  public void verify() {
    for (Map.Entry<String, String> entry : manifest.files().entrySet()) {
      if (!entry.getKey().matches("\\w[\\w.-]*")) {
        throw UNREADABLE.because(
            "%s: \"%s\" is not a plain file name. Make the bundle anew from its source.",
            file(MANIFEST), entry.getKey());
      }
      if (!Sha256.of(file(entry.getKey())).equals(entry.getValue())) {
        throw UNREADABLE.because(
            "%s: the file does not match its checksum. Copy the bundle again, or make it anew from"
                + " its source.",
            file(entry.getKey()));
      }
    }
  }

  /** The model, to be trained further or exported anew. */
  public Checkpoint checkpoint() {
    return new Checkpoint(
        manifest.architecture(),
        manifest.preprocessing(),
        Safetensors.open(file(WEIGHTS)),
        manifest.card());
  }
}
