package io.jepa4j.trainer.run;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.storage.FolderLock;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.loop.Journal;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.torch.Variables;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The files of a run, held by one process at a time. */
public final class RunFolder implements Journal, AutoCloseable {
  static final int FORMAT_VERSION = 1;

  private static final String SPEC = "run.json";

  private static final String DESIGN = "design.json";
  private static final String METRICS = "metrics.jsonl";

  private final Path folder;
  private final @Nullable FileChannel lock;
  private final Checkpoints checkpoints;
  private @Nullable EventFile events;
  private int keptCheckpoints = 1;

  private RunFolder(Path folder, @Nullable FileChannel lock) {
    this.folder = folder;
    this.lock = lock;
    checkpoints = new Checkpoints(folder, lock != null);
  }

  /** Opens the folder for a rank that only reads. Whatever it saves or logs is dropped. */
  public static RunFolder follow(Path folder) {
    return new RunFolder(folder, null);
  }

  /** Creates the folder if need be, and locks it. */
  public static RunFolder claim(Path folder) {
    try {
      FileChannel lock =
          FolderLock.take(folder)
              .orElseThrow(
                  () ->
                      INVALID.because(
                          "%s: another process is training here. Stop it, or choose another --out.",
                          folder));
      Staged.sweep(folder);
      return new RunFolder(folder, lock);
    } catch (IOException e) {
      throw Jepa4jException.of(folder, e);
    }
  }

  public Path file(String name) {
    return folder.resolve(name);
  }

  public Path model() {
    return file(Bundle.IN_RUN);
  }

  /** Whether starting afresh here would lose something. */
  public boolean holdsWork() {
    return checkpoints.exist() || Bundle.existsAt(model());
  }

  /** The definition of the run that was started here. Keys added since then take their defaults. */
  public Optional<RunSpec> spec() {
    if (!Files.exists(file(SPEC))) {
      return Optional.empty();
    }
    ObjectNode tree = (ObjectNode) Json.read(file(SPEC));
    requireKnown(tree.path("format_version").asInt(), file(SPEC));
    tree.remove("format_version");
    tree.put("ranks", tree.path("ranks").asInt(1));
    tree.set(
        "recipe",
        Json.MAPPER.valueToTree(
            Recipes.parse(tree.path("recipe").toString(), file(SPEC).toString(), List.of())));
    try {
      return Optional.of(Json.MAPPER.treeToValue(tree, RunSpec.class));
    } catch (JsonProcessingException e) {
      throw damaged(SPEC, e);
    }
  }

  public void begin(RunSpec spec) {
    if (lock == null) {
      return;
    }
    ObjectNode tree = Json.MAPPER.createObjectNode().put("format_version", FORMAT_VERSION);
    tree.setAll(Json.MAPPER.<ObjectNode>valueToTree(spec));
    Staged.write(file(SPEC), tree.toPrettyString() + "\n");
  }

  /** What a resumed run must not derive from the data a second time, such as a tokenizer. */
  record Shape(Architecture architecture, Preprocessing preprocessing) {}

  /**
   * The model that the checkpoint belongs to, if there is one. Its weights are the checkpoint's.
   */
  Optional<Design> design() {
    if (!checkpoints.exist() || !Files.exists(file(DESIGN))) {
      return Optional.empty();
    }
    try {
      Shape shape = Json.readerIn(folder).treeToValue(Json.read(file(DESIGN)), Shape.class);
      return Optional.of(
          new Design(shape.architecture(), shape.preprocessing(), Weights.of(Map.of())));
    } catch (JsonProcessingException e) {
      throw damaged(DESIGN, e);
    }
  }

  void keepDesign(Checkpoint start) {
    if (lock != null) {
      start.preprocessing().attachments().forEach(attachment -> attachment.writeInto(folder));
      Staged.write(
          file(DESIGN), Json.write(new Shape(start.architecture(), start.preprocessing())) + "\n");
    }
  }

  private Jepa4jException damaged(String name, JsonProcessingException cause) {
    return UNREADABLE
        .because(
            "%s: %s. Restore the file, or start a new run.", file(name), cause.getOriginalMessage())
        .from(cause);
  }

  /** Loads the checkpoint if there is one, and forgets the measurements made after it. */
  Position restore(Variables variables, int kept) {
    keptCheckpoints = kept;
    Position position = checkpoints.restore(variables);
    if (lock == null) {
      return position;
    }
    if (!checkpoints.exist()) {
      checkpoints.forgetBest();
    }
    try {
      events = new EventFile(file("tensorboard"), position.step());
    } catch (IOException e) {
      throw Jepa4jException.of(file("tensorboard"), e);
    }
    int step = position.step();
    Staged.write(
        file(METRICS),
        metrics().stream()
            .filter(line -> line.path("step").asInt() < step)
            .map(line -> line + "\n")
            .collect(Collectors.joining()));
    return position;
  }

  @Override
  public void save(Weights state, Position position) {
    checkpoints.save(state, position, keptCheckpoints);
  }

  Checkpoints checkpoints() {
    return checkpoints;
  }

  @Override
  public void log(Map<String, Number> metrics) {
    if (events == null) {
      return;
    }
    ObjectNode line = Json.MAPPER.createObjectNode();
    metrics.forEach(
        (name, value) ->
            line.set(
                name,
                Json.MAPPER.valueToTree(
                    value instanceof Double ? (Number) value.floatValue() : value)));
    try {
      Files.writeString(
          file(METRICS), line + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
      events.log(metrics);
    } catch (IOException e) {
      throw Jepa4jException.of(file(METRICS), e);
    }
  }

  /** The logged measurements, without a last line that a crash cut short. */
  List<JsonNode> metrics() {
    List<JsonNode> lines = new ArrayList<>();
    if (Files.exists(file(METRICS))) {
      for (String line : TextFile.read(file(METRICS)).lines().toList()) {
        try {
          lines.add(Json.MAPPER.readTree(line));
        } catch (JsonProcessingException cutShort) {
          break;
        }
      }
    }
    return lines;
  }

  @Override
  public void close() {
    try {
      if (lock != null) {
        lock.close();
      }
    } catch (IOException e) {
      throw Jepa4jException.of(folder, e);
    }
  }

  static void requireKnown(int version, Path file) {
    if (version > FORMAT_VERSION) {
      throw UNREADABLE.because(
          "%s: the run has format version %d, and this jepa4j reads up to %d. Upgrade jepa4j.",
          file, version, FORMAT_VERSION);
    }
  }
}
