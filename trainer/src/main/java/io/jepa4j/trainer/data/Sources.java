package io.jepa4j.trainer.data;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.trainer.labels.Columns;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * The data that a command was given.
 *
 * @param names paths, or addresses that start with {@link #HUB}
 * @param weights how often each is drawn from; without them, every input is drawn equally often
 */
public record Sources(List<String> names, List<Double> weights, Columns columns) {
  public static final String HUB = "hf://";
  private static final int FIRST_FILES = 200;

  private static final int FIRST_LINES = 100;

  public Sources {
    if (!weights.isEmpty()
        && (weights.size() != names.size()
            || !weights.stream().allMatch(weight -> weight > 0 && weight < 1e12))) {
      throw Jepa4jException.Kind.INVALID.because(
          "the weights are %s, for %d sources of data. Give each source a number above 0.",
          weights, names.size());
    }
  }

  public static Sources of(Path data, Columns columns) {
    return new Sources(List.of(data.toString()), List.of(), columns);
  }

  /** A name that means the same from any working folder. */
  public static String absolute(String name) {
    return name.startsWith(HUB) ? name : Path.of(name).toAbsolutePath().normalize().toString();
  }

  /** For data that must be on this machine. */
  public List<Path> paths() {
    for (String name : names) {
      if (name.startsWith(HUB)) {
        throw Jepa4jException.Kind.INVALID.because(
            "%s: only text is streamed from the hub. Download the data, and give its folder.",
            name);
      }
    }
    return names.stream().map(Path::of).toList();
  }

  /** Some files of the first source, to recognise it by; none if it is not on this machine. */
  public List<Path> firstFiles() {
    return names.isEmpty() || names.get(0).startsWith(HUB)
        ? List.of()
        : InputFolder.first(Path.of(names.get(0)), FIRST_FILES);
  }

  /**
   * The first lines of a file that are not blank, however it was saved or zipped; none if it is not
   * text.
   */
  public static List<String> firstLines(Path file) {
    try {
      String start = TextFile.of(file, Tolerance.ANY_BYTES).sample();
      return start.indexOf(0) >= 0
          ? List.of()
          : start.lines().filter(line -> !line.isBlank()).limit(FIRST_LINES).toList();
    } catch (Jepa4jException reportedWhenItIsRead) {
      return List.of();
    }
  }

  /**
   * Refuses a mistyped path before anything is started. A range of shards is checked when it is
   * read.
   */
  public static void requirePresent(String name) {
    if (!name.startsWith(HUB) && !name.contains("{") && !Files.exists(Path.of(name))) {
      throw Jepa4jException.of(Path.of(name), new java.nio.file.NoSuchFileException(name));
    }
  }
}
