package io.jepa4j.trainer.text;

import de.siegmar.fastcsv.reader.CsvParseException;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextStream;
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
import org.jspecify.annotations.Nullable;

/**
 * Streams the passages of one file: the rows of a table, the objects of JSON Lines, or the lines of
 * anything else. Any may be gzipped.
 */
final class TextRows {
  private static final Pattern TABLE = Pattern.compile("(?i).*\\.[ct]sv(\\.gz)?");
  private static final Pattern JSON = Pattern.compile("(?i).*\\.(jsonl?|ndjson)(\\.gz)?");
  private static final Pattern PLAIN = Pattern.compile("(?i).*\\.(txt|text|md|raw|tokens)(\\.gz)?");
  private static final int SAMPLE = 200;
  private static final int SHOWN = 3;
  private static final double MAX_SKIPPED = 0.05;
  private static final int LEAST_JUDGED = 400;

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
    try {
      BufferedReader text = new BufferedReader(TextStream.open(file));
      try {
        TextRows rows = new TextRows(file, columns);
        Iterator<Passage> passages = rows.named(() -> rows.passages(text));
        return lazily(() -> rows.named(() -> passages.hasNext() ? passages.next() : null))
            .onClose(() -> close(text));
      } catch (RuntimeException e) {
        close(text);
        throw e;
      }
    } catch (IOException e) {
      throw Jepa4jException.of(file, e);
    }
  }

  private Iterator<Passage> passages(BufferedReader text) {
    List<String> start = Sources.firstLines(file);
    if (start.isEmpty() && text.lines().anyMatch(line -> !line.isBlank())) {
      throw Jepa4jException.Kind.UNKNOWN_FORMAT.because(
          "this is not text. Give plain text, CSV or JSON Lines, gzipped if you like.");
    }
    boolean chosen = columns.input().isPresent() || columns.label().isPresent();
    Stream<Passage> all;
    if (JSON.matcher(file.toString()).matches()
        || (!start.isEmpty() && start.get(0).matches("\\s*\\{\\s*\".*}\\s*"))) {
      all = laidOut(new JsonRows(text, this::skip).rows());
    } else if (chosen || TABLE.matcher(file.toString()).matches()) {
      all = laidOut(DelimitedRows.of(text, start));
    } else {
      AtomicLong number = new AtomicLong();
      all =
          text.lines()
              .map(line -> new Passage(file, number.incrementAndGet(), line.strip(), "", ""))
              .filter(line -> !line.text().isEmpty());
    }
    return all.filter(this::hasText).iterator();
  }

  private Stream<Passage> laidOut(Iterator<Table.Row> rows) {
    Supplier<Table.@Nullable Row> next = () -> rows.hasNext() ? rows.next() : null;
    List<Table.Row> sample = lazily(next).limit(SAMPLE).toList();
    if (sample.isEmpty()) {
      return Stream.empty();
    }
    boolean headed =
        sample.get(0).line() == 0
            || TextColumns.isHeader(sample.get(0), sample.subList(1, sample.size()), columns);
    Table.Row header = headed ? sample.get(0) : new Table.Row(0, List.of());
    List<Table.Row> body = sample.subList(headed ? 1 : 0, sample.size());
    TextColumns layout = TextColumns.of(header, body, columns);
    return Stream.concat(body.stream(), lazily(next))
        .filter(row -> !row.cells().equals(header.cells()))
        .map(row -> layout.read(file, row));
  }

  private boolean hasText(Passage passage) {
    seen++;
    if (passage.text().isEmpty()) {
      skip(passage.line(), "it has no text");
    }
    return !passage.text().isEmpty();
  }

  private void skip(long line, String reason) {
    if (++skipped > MAX_SKIPPED * Math.max(LEAST_JUDGED, seen)) {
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
  private <T extends @Nullable Object> T named(Supplier<T> reading) {
    try {
      return reading.get();
    } catch (UncheckedIOException e) {
      throw Jepa4jException.of(file, Objects.requireNonNull(e.getCause()));
    } catch (CsvParseException e) {
      throw (e.getCause() instanceof Jepa4jException refusal
              ? refusal
              : Jepa4jException.Kind.UNREADABLE
                  .because(
                      "the table cannot be read after row %d. Look there for a quote that is not"
                          + " closed.",
                      seen)
                  .from(e))
          .at(file);
    } catch (Jepa4jException e) {
      throw e.at(file);
    }
  }

  private static <T> Stream<T> lazily(Supplier<@Nullable T> next) {
    return Stream.generate(() -> Optional.<T>ofNullable(next.get()))
        .takeWhile(Optional::isPresent)
        .map(Optional::orElseThrow);
  }

  private static void close(Reader text) {
    try {
      text.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
