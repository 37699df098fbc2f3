package io.jepa4j.trainer.data;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.message.Messages;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The data that a command was given.
 *
 * @param names paths, or addresses that start with {@link #HUB}
 * @param weights how often each is drawn from; without them, every input is drawn equally often
 */
public record Sources(List<String> names, List<Double> weights, Columns columns) {
  public static final String HUB = "hf://";
  private static final Pattern RANGE = Pattern.compile("(.*)\\{(\\d{1,7})\\.\\.(\\d{1,7})}(.*)");
  private static final int FIRST_FILES = 200;

  private static final int FIRST_LINES = 100;

  public Sources {
    if (!weights.isEmpty()
        && (weights.size() != names.size()
            || !weights.stream().allMatch(weight -> weight > 0 && weight < 1e12))) {
      throw INVALID.because(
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

  /** The names that one with a range stands for, such as {@code part-{000..127}.tar}; else none. */
  public static List<String> range(String name) {
    Matcher range = RANGE.matcher(name);
    if (!range.matches()) {
      return List.of();
    }
    String digits = "%0" + range.group(2).length() + "d";
    return IntStream.rangeClosed(Integer.parseInt(range.group(2)), Integer.parseInt(range.group(3)))
        .mapToObj(i -> range.group(1) + Messages.format(digits, i) + range.group(4))
        .toList();
  }

  /** Refuses weights, with this reason and remedy. */
  public void refuseWeights(String message) {
    if (!weights.isEmpty()) {
      throw INVALID.because("%s", message);
    }
  }

  /** The sources as paths. Those on the hub are refused. */
  public List<Path> paths() {
    for (String name : names) {
      if (name.startsWith(HUB)) {
        throw INVALID.because(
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
