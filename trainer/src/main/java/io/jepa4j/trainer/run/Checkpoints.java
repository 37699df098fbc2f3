package io.jepa4j.trainer.run;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static io.jepa4j.trainer.message.Messages.format;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Staged;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.loop.Position;
import io.jepa4j.trainer.torch.Variables;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The saved states of a run: the latest, some earlier ones, and the model's weights at their best.
 */
record Checkpoints(Path folder, boolean writer) {
  private static final String LATEST = "checkpoint.safetensors";
  private static final String BEST = "best.safetensors";
  private static final String EARLIER = "checkpoints";

  boolean exist() {
    return Files.exists(folder.resolve(LATEST));
  }

  /** Loads the latest checkpoint if there is one. */
  Position restore(Variables variables) {
    if (!exist()) {
      return Position.START;
    }
    Safetensors saved = Safetensors.open(folder.resolve(LATEST));
    RunFolder.requireKnown((int) number(saved, "format_version"), saved.file());
    variables.load(saved);
    return new Position((int) number(saved, "step"), number(saved, "seconds"));
  }

  /** Replaces the latest, and keeps so many in all. */
  void save(Weights state, Position position, int kept) {
    if (!writer) {
      return;
    }
    Path earlier = folder.resolve(EARLIER);
    try (Staged staged = Staged.at(folder.resolve(LATEST))) {
      Safetensors.write(
          staged.path(), state, metadata(position.step(), "seconds", position.seconds()));
      if (kept > 1 && exist()) {
        setAside(Files.createDirectories(earlier));
      }
      staged.commit();
      prune(earlier, kept - 1);
    } catch (IOException e) {
      throw Jepa4jException.of(folder.resolve(LATEST), e);
    }
  }

  /** Keeps these weights if their score is the highest so far. */
  void offerBest(Weights model, int step, double score) {
    if (!writer || best().filter(best -> number(best, "score") > score).isPresent()) {
      return;
    }
    try (Staged staged = Staged.at(folder.resolve(BEST))) {
      Safetensors.write(staged.path(), model, metadata(step, "score", score));
      staged.commit();
    } catch (IOException e) {
      throw Jepa4jException.of(folder.resolve(BEST), e);
    }
  }

  Optional<Safetensors> best() {
    return Optional.of(folder.resolve(BEST)).filter(Files::exists).map(Safetensors::open);
  }

  /** Forgets the best weights of an attempt that left no checkpoint. */
  void forgetBest() {
    try {
      Files.deleteIfExists(folder.resolve(BEST));
    } catch (IOException e) {
      throw Jepa4jException.of(folder.resolve(BEST), e);
    }
  }

  static double number(Safetensors saved, String key) {
    try {
      return Double.parseDouble(saved.metadata().getOrDefault(key, ""));
    } catch (NumberFormatException e) {
      throw UNREADABLE
          .because("%s: not a checkpoint of jepa4j. Start a new run.", saved.file())
          .from(e);
    }
  }

  /**
   * Keeps the latest as an earlier one. That is a hard link where possible, so that the latest is
   * never missing and nothing is copied.
   */
  private void setAside(Path earlier) throws IOException {
    Path latest = folder.resolve(LATEST);
    Path target =
        earlier.resolve(
            format("step-%09d.safetensors", (int) number(Safetensors.open(latest), "step")));
    Files.deleteIfExists(target);
    try {
      Files.createLink(target, latest);
    } catch (UnsupportedOperationException | IOException noLinks) {
      Files.copy(latest, target);
    }
  }

  private static void prune(Path earlier, int kept) throws IOException {
    if (Files.isDirectory(earlier)) {
      try (Stream<Path> files = Files.list(earlier)) {
        for (Path old :
            files
                .filter(file -> file.getFileName().toString().matches("step-\\d+\\.safetensors"))
                .sorted(Comparator.reverseOrder())
                .skip(kept)
                .toList()) {
          Files.delete(old);
        }
      }
    }
  }

  private static Map<String, String> metadata(int step, String key, double value) {
    return Map.of(
        "format_version",
        Integer.toString(RunFolder.FORMAT_VERSION),
        "step",
        Integer.toString(step),
        key,
        Double.toString(value));
  }
}
