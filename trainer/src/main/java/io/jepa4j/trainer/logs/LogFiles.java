package io.jepa4j.trainer.logs;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputFolder;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.logs.LogRecord;
import io.jepa4j.core.logs.LogSource;
import io.jepa4j.core.logs.RecordSplitter;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.trainer.data.NamedFile;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The text files under some paths, zipped or not. One that is damaged gives what it can. */
public final class LogFiles implements LogSource {
  private static final int SNIFFED = 8192;

  private final List<Path> files = new ArrayList<>();
  private final List<String> names = new ArrayList<>();
  private final Set<String> problems = new LinkedHashSet<>();

  /** Leaves out the files that are {@code excluded}, and those that are not text. */
  public LogFiles(List<Path> roots, Predicate<Path> excluded) {
    for (Path root : roots) {
      for (Path file :
          Files.isDirectory(root) ? InputFolder.list(root, excluded.negate()) : List.of(root)) {
        add(file, roots.size() > 1 ? file.toString() : NamedFile.under(root, file).id());
      }
    }
    if (files.isEmpty()) {
      throw Jepa4jException.Kind.INVALID.because(
          "%s. Give log files in plain text or gzip, or a folder of them; unpack archives first.",
          problems.isEmpty() ? roots.get(0) + ": no files here" : problems.iterator().next());
    }
  }

  @Override
  public List<String> names() {
    return names;
  }

  List<Path> paths() {
    return files;
  }

  /** A line for each file that was left out, or could be read only in part. */
  public List<String> problems() {
    return List.copyOf(problems);
  }

  @Override
  public void read(Consumer<LogRecord> sink) {
    for (int file = 0; file < files.size(); file++) {
      Path path = files.get(file);
      try (BufferedReader text = TextFile.of(path, Tolerance.ANY_BYTES).open()) {
        RecordSplitter.gather(
            file,
            Stream.generate(() -> nextLine(text, path))
                .takeWhile(Optional::isPresent)
                .map(Optional::get)
                .iterator(),
            sink);
      } catch (IOException e) {
        problems.add(Jepa4jException.of(path, e).getMessage());
      }
    }
  }

  /** A file that is still being zipped ends early. Its lines so far are good. */
  private Optional<String> nextLine(BufferedReader text, Path file) {
    try {
      return Optional.ofNullable(text.readLine());
    } catch (IOException e) {
      problems.add(file + ": read only up to where it is damaged (" + e.getMessage() + ")");
      return Optional.empty();
    }
  }

  private void add(Path file, String name) {
    if (!Files.exists(file)) {
      throw Jepa4jException.Kind.NOT_FOUND.because(
          "%s: no such file or folder. Check the path.", file);
    }
    if (!Files.isRegularFile(file)) {
      throw Jepa4jException.Kind.INVALID.because(
          "%s is not a file, and logs are read more than once. Save them to a file first.", file);
    }
    StringBuilder start = new StringBuilder();
    try (Reader text = TextInput.open(file, Tolerance.ANY_BYTES).open()) {
      for (int next; start.length() < SNIFFED && (next = text.read()) >= 0; ) {
        // A log that was truncated while it was open begins with a hole.
        if (next != 0 || !start.isEmpty()) {
          start.append((char) next);
        }
      }
    } catch (Jepa4jException e) {
      problems.add(e.at(file).getMessage().replaceFirst("\\.$", ""));
      return;
    } catch (IOException e) {
      if (start.isEmpty()) {
        problems.add(file + ": cannot be read (" + e + ")");
        return;
      }
    }
    if (start.chars().filter(c -> c < ' ' && c != 27 && !Character.isWhitespace(c)).count() * 20
        > start.length() + 40) {
      problems.add(file + ": not text");
    } else {
      files.add(file);
      names.add(name);
    }
  }
}
