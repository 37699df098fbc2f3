package io.jepa4j.trainer.data;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.export.progress.Progress;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Counts and lists the files of a data set that cannot be read, and objects past a share of them.
 */
public final class Unreadable {
  private static final int SHOWN = 10;

  private final int total;
  private final int allowed;
  private final SortedMap<Path, String> reasons = new TreeMap<>();

  /** One bad file is allowed even among a few, unless the share is 0. */
  public Unreadable(int total, double maxShare) {
    this.total = total;
    this.allowed = Math.min(Math.max(0, total - 1), (int) Math.ceil(maxShare * total));
  }

  /** Reads a file, or notes why not and returns nothing. */
  public <T> Optional<T> attempt(Path file, Function<Path, T> reader) {
    try {
      return Optional.of(reader.apply(file));
    } catch (Jepa4jException e) {
      note(file, e);
      return Optional.empty();
    }
  }

  /** Reads a file with a reader whose errors do not name it, or notes why not. */
  public <T> Optional<T> read(Path file, Supplier<T> reader) {
    try {
      return Optional.of(reader.get());
    } catch (Jepa4jException e) {
      note(file, e.at(file));
      return Optional.empty();
    }
  }

  /** One line per skipped file. */
  public synchronized List<String> lines() {
    return List.copyOf(reasons.values());
  }

  /** Counts a file as unreadable. */
  public synchronized void note(Path file, Jepa4jException reason) {
    boolean fresh = reasons.put(file, reason.getMessage()) == null;
    if (reasons.size() > allowed) {
      throw UNREADABLE.because(
          "more than %d of the %d files cannot be read. One of them is %s",
          allowed, total, reason.getMessage());
    }
    if (fresh && reasons.size() <= SHOWN) {
      Progress.say("Skipped " + reason.getMessage());
    }
  }
}
