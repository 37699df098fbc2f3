package io.jepa4j.trainer.text;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import io.jepa4j.core.table.TextFile.Tolerance;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.trainer.data.Sources;
import io.jepa4j.trainer.labels.Columns;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Streams the passages of one file: the rows of a table, the objects of JSON Lines, or the lines of
 * anything else. Any may be gzipped.
 */
final class TextRows {
  private static final Pattern TABLE = Pattern.compile("(?i).*\\.[ct]sv(\\.gz)?");
  private static final Pattern JSON = Pattern.compile("(?i).*\\.(jsonl?|ndjson)(\\.gz)?");
  private static final Pattern PLAIN = Pattern.compile("(?i).*\\.(txt|text|md|raw|tokens)(\\.gz)?");

  private static final int SHOWN = 3;
  private static final double MAX_SKIPPED = 0.05;
  private static final int MIN_JUDGED = 400;

  private final Path file;
  private final Columns columns;
  private long seen;
  private long skipped;

  private TextRows(Path file, Columns columns) {
    this.file = file;
    this.columns = columns;
  }

  static Jepa4jException noneIn(String source) {
    return Jepa4jException.Kind.INVALID.because(
        "%s holds no text. Check the path, and --input-column.", source);
  }

  static boolean suggestedBy(Path file) {
    return isPlain(file)
        || Stream.of(TABLE, JSON).anyMatch(kind -> kind.matcher(file.toString()).matches());
  }

  static boolean isPlain(Path file) {
    return PLAIN.matcher(file.toString()).matches();
  }

  /** The caller closes the stream. */
  static Stream<Passage> open(Path file, Columns columns) {
    TextRows rows = new TextRows(file, columns);
    Stream<Passage> all = rows.named(rows::passages);
    Iterator<Passage> passages = all.filter(rows::hasText).iterator();
    return Stream.generate(
            () ->
                rows.named(
                    () ->
                        passages.hasNext()
                            ? Optional.of(passages.next())
                            : Optional.<Passage>empty()))
        .takeWhile(Optional::isPresent)
        .map(Optional::orElseThrow)
        .onClose(all::close);
  }

  private Stream<Passage> passages() {
    TextFile text = TextInput.open(file, Tolerance.STRAY_BYTES);
    List<String> start = Sources.firstLines(file);
    if (start.isEmpty() && !text.sample().isBlank()) {
      throw Jepa4jException.Kind.UNKNOWN_FORMAT.because(
          "this is not text. Give plain text, CSV or JSON Lines, gzipped if you like.");
    }
    boolean json =
        JSON.matcher(file.toString()).matches()
            || (!start.isEmpty() && start.get(0).matches("\\s*\\{\\s*\".*}\\s*"));
    boolean chosen = columns.input().isPresent() || columns.label().isPresent();
    if (!json && (chosen || TABLE.matcher(file.toString()).matches())) {
      return ofTable(Table.of(text).withoutTitles());
    }
    try {
      BufferedReader reader = text.open();
      try {
        return (json ? ofJson(reader) : ofLines(reader)).onClose(() -> close(reader));
      } catch (RuntimeException e) {
        close(reader);
        throw e;
      }
    } catch (IOException e) {
      throw TextFile.failure(e);
    }
  }

  private Stream<Passage> ofLines(BufferedReader reader) {
    AtomicLong number = new AtomicLong();
    return reader
        .lines()
        .map(line -> new Passage(file, number.incrementAndGet(), line.strip(), "", ""))
        .filter(line -> !line.text().isEmpty());
  }

  private Stream<Passage> ofJson(BufferedReader reader) {
    JsonRows json = new JsonRows(reader, this::skip);
    return laidOut(json.header(), json.sample(), json::rows);
  }

  private Stream<Passage> ofTable(Table all) {
    Table body = TextColumns.header(all.sample(), columns).map(all::under).orElse(all);
    return laidOut(body.header(), body.sample(), body::rows);
  }

  private Stream<Passage> laidOut(
      Table.Row header, List<Table.Row> sample, Supplier<Stream<Table.Row>> rows) {
    if (sample.isEmpty()) {
      return Stream.empty();
    }
    TextColumns found = TextColumns.of(header, sample, columns);
    return rows.get().map(row -> found.read(file, row));
  }

  private boolean hasText(Passage passage) {
    seen++;
    if (passage.text().isEmpty()) {
      skip(passage.line(), "it has no text");
    }
    return !passage.text().isEmpty();
  }

  private void skip(long line, String reason) {
    if (++skipped > MAX_SKIPPED * Math.max(MIN_JUDGED, seen)) {
      throw Jepa4jException.Kind.UNREADABLE.because(
          "%d rows cannot be read, the last on line %d: %s. Check the file, and --input-column.",
          skipped, line, reason);
    }
    if (skipped <= SHOWN) {
      Progress.say(
          "Skipped line "
              + line
              + " of "
              + file
              + ": "
              + reason
              + (skipped == SHOWN ? ". Any others go unmentioned." : "."));
    }
  }

  /** Errors come as the stream is read, and must name the file. */
  private <T> T named(Supplier<T> reading) {
    try {
      return reading.get();
    } catch (UncheckedIOException e) {
      throw TextFile.failure(Objects.requireNonNull(e.getCause())).at(file);
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  private static void close(Reader text) {
    try {
      text.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
