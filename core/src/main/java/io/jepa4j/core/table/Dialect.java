package io.jepa4j.core.table;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Table.Row;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How the lines of a table are cut into cells.
 *
 * @param delimiter a space stands for any run of spaces
 * @param quoted whether quotes enclose cells, or are characters like any other
 */
record Dialect(char delimiter, boolean quoted) {
  /** Never in a text, so as a delimiter it leaves each line whole. */
  private static final char NONE = '\u0001';

  private static final char NO_QUOTE = '\u0002';

  /** In a tie the first wins, so a semicolon beats the decimal commas that it separates. */
  private static final String DELIMITERS = "\t;|, ";

  static final int MAX_COLUMNS = 1 << 18;
  static final int MAX_ROW_CHARACTERS = 1 << 24;

  /** So many cells of a row are enough to judge it by. */
  private static final int JUDGED_CELLS = 32;

  /**
   * The fence of a table that was pasted from Markdown, or the line that tells Excel the delimiter.
   */
  private static final Pattern MARKUP = Pattern.compile("```\\w*|sep=.?");

  /** The dialects that a sample may be in. The last leaves its lines whole. */
  static List<Dialect> candidates(String sample) {
    return (DELIMITERS + NONE)
        .chars()
        .filter(delimiter -> delimiter == NONE || sample.indexOf(delimiter) >= 0)
        .mapToObj(delimiter -> of((char) delimiter, sample))
        .toList();
  }

  /**
   * The dialect in which the rows of a sample are most alike, and the most of their characters lie
   * in numbers and dates. If no delimiter suits most rows, the table has one column.
   */
  static Dialect guess(String sample) {
    List<Dialect> candidates = candidates(sample);
    Dialect best = candidates.get(candidates.size() - 1);
    double bestScore = 0;
    for (Dialect dialect : candidates) {
      double score = dialect.score(dialect.rows(sample));
      if (score > bestScore && !dialect.liesWithinNumbers(sample)) {
        best = dialect;
        bestScore = score;
      }
    }
    return best;
  }

  /**
   * Files of tabs are often written with no quoting at all, and a cell may begin with a quotation.
   */
  private static Dialect of(char delimiter, String sample) {
    boolean quoted = true;
    if ((delimiter == '\t' || delimiter == NONE) && sample.indexOf('"') >= 0) {
      try {
        CsvReader.builder()
            .fieldSeparator(delimiter)
            .acceptCharsAfterQuotes(false)
            .build(handler(), sample.replaceAll("\" ++(?=[\t\n])", "\""))
            .forEach(row -> {});
      } catch (CsvParseException textAfterAQuote) {
        quoted = false;
      }
    }
    return new Dialect(delimiter, quoted);
  }

  /** The rows of a sample, up to any that cannot be cut. */
  List<Row> rows(String sample) {
    List<Row> rows = new ArrayList<>();
    try {
      rows(new StringReader(sample)).forEachRemaining(rows::add);
    } catch (Jepa4jException reportedWhenTheTableIsRead) {
      return rows;
    }
    return rows;
  }

  /** The rows that are not blank, with their cells trimmed. */
  Iterator<Row> rows(Reader text) {
    Iterator<CsvRecord> records =
        CsvReader.builder()
            .fieldSeparator(delimiter)
            .quoteCharacter(quoted ? '"' : NO_QUOTE)
            .build(handler(), text)
            .iterator();
    return new Iterator<>() {
      private @Nullable Row next;
      private long line;

      @Override
      public boolean hasNext() {
        try {
          while (next == null && records.hasNext()) {
            CsvRecord record = records.next();
            line = record.getStartingLineNumber();
            Row row = new Row(line, cells(record));
            int filled = row.filled();
            next = filled == 0 || (filled == 1 && isMarkup(row.cell(0))) ? null : row;
          }
          return next != null;
        } catch (UncheckedIOException e) {
          throw TextFile.failure(requireNonNull(e.getCause()));
        } catch (CsvParseException e) {
          throw e.getCause() instanceof Jepa4jException refusal ? refusal : tooLong(line).from(e);
        }
      }

      @Override
      public Row next() {
        Row row = requireNonNull(hasNext() ? next : null);
        next = null;
        return row;
      }
    };
  }

  private static CsvRecordHandler handler() {
    return CsvRecordHandler.of(
        limits -> limits.maxFields(MAX_COLUMNS).maxRecordSize(MAX_ROW_CHARACTERS));
  }

  private static Jepa4jException tooLong(long line) {
    return UNREADABLE.because(
        "the row after line %d has over %,d cells or %,d characters. Look there for a quote that is"
            + " not closed.",
        line, MAX_COLUMNS, MAX_ROW_CHARACTERS);
  }

  private static boolean isMarkup(String cell) {
    return (cell.startsWith("`") || cell.startsWith("sep")) && MARKUP.matcher(cell).matches();
  }

  private List<String> cells(CsvRecord record) {
    List<String> cells = new ArrayList<>(record.getFieldCount());
    for (int i = 0; i < record.getFieldCount(); i++) {
      String cell = record.getField(i);
      // A quote after a space is not one to a CSV parser, but it is to the person who typed it.
      if (quoted && cell.startsWith(" \"")) {
        int end = i;
        int quotes = quotes(cell);
        while (quotes % 2 == 1 && end + 1 < Math.min(record.getFieldCount(), i + 100)) {
          quotes += quotes(record.getField(++end));
        }
        if (quotes % 2 == 0 && record.getField(end).stripTrailing().endsWith("\"")) {
          cell =
              String.join(String.valueOf(delimiter), record.getFields().subList(i, end + 1))
                  .replace("\"\"", "\"");
          cell = cell.strip().equals("\"") ? "" : cell;
          i = end;
        }
      }
      if (delimiter != ' ' || !cell.isBlank()) {
        cells.add(Table.clean(cell));
      }
    }
    return cells;
  }

  private static int quotes(String cell) {
    return cell.length() - cell.replace("\"", "").length();
  }

  /** Titles come first, so the later rows decide whether this dialect can be right at all. */
  private double score(List<Row> all) {
    List<Row> rows = all.stream().filter(row -> !row.isComment()).toList();
    List<Row> later = rows.subList(rows.size() / 2, rows.size());
    int width = Table.commonestWidth(rows);
    // Spaces are everywhere in prose, so they count only between numbers.
    Predicate<Row> fits =
        row ->
            row.cells().size() > 1
                && ((delimiter != ' ' && row.cells().size() == width)
                    || 2 * judged(row).filter(Dialect::isValue).count() >= judged(row).count());
    double fitting = rows.stream().filter(fits).count() / (double) rows.size();
    if (fitting <= 0.6 && 2 * later.stream().filter(fits).count() <= later.size()) {
      return 0;
    }
    List<String> cells = later.stream().flatMap(Dialect::judged).toList();
    double characters = cells.stream().mapToInt(String::length).sum();
    long cutQuotes = cells.stream().filter(cell -> quotes(cell) % 2 == 1).count();
    // Names over numbers are strong evidence: under "shop,sales", "north 1,5" holds no decimal
    // comma.
    boolean headed =
        cells.stream().anyMatch(Dialect::isValue)
            && rows.stream()
                .filter(row -> row.cells().size() == width)
                .limit(1)
                .anyMatch(row -> judged(row).noneMatch(Dialect::isValue));
    return (headed ? 1 : 0)
        + fitting * (1 - 0.5 * cutQuotes / cells.size())
        + cells.stream().filter(Dialect::isValue).mapToInt(String::length).sum()
            / Math.max(1, characters);
  }

  /** Under a single name, {@code 5,83} and {@code 1 234} are one number each. */
  private boolean liesWithinNumbers(String sample) {
    List<String> lines =
        sample
            .lines()
            .map(String::strip)
            .filter(line -> !line.isEmpty() && !line.startsWith("#") && !isMarkup(line))
            .toList();
    return lines.stream().anyMatch(line -> line.indexOf(delimiter) < 0)
        && lines.stream().allMatch(line -> line.indexOf(delimiter) < 0 || Numbers.isNumber(line));
  }

  private static Stream<String> judged(Row row) {
    return row.cells().stream().limit(JUDGED_CELLS);
  }

  private static boolean isValue(String cell) {
    return Numbers.isNumber(cell)
        || (!cell.isEmpty() && Numbers.isMissing(cell))
        || Dates.isDate(cell)
        || Dates.isTimeOfDay(cell);
  }
}
