package io.jepa4j.core.table;

import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * A delimited text. Its dialect is guessed from its first lines, and its rows are streamed, as
 * often as they are needed. A reader narrows it to the rows that hold its data.
 */
public final class Table {
  /** The header of a table that has none. */
  public static final Row NO_HEADER = new Row(0, List.of());

  /** A short string, and its place in a list. */
  private static final long CELL_BYTES = 56;

  private static final Pattern TOTAL = Pattern.compile("(?i)totals?|sum");
  private static final Pattern SPREADSHEET_ERROR = Pattern.compile("#[A-Z/0]+[!?A]");

  /** A row that is not blank, and the line that it starts on. */
  public record Row(long line, List<String> cells) {
    /** Empty beyond the row's end. */
    public String cell(int column) {
      return column >= 0 && column < cells.size() ? cells.get(column) : "";
    }

    /** The first column that has one of these names, whatever its case, or -1. */
    public int column(String... names) {
      for (String name : names) {
        for (int i = 0; i < cells.size(); i++) {
          if (cells.get(i).equalsIgnoreCase(name)) {
            return i;
          }
        }
      }
      return -1;
    }

    /** The number of cells that are not empty. */
    public int filled() {
      return cells.size() - Collections.frequency(cells, "");
    }

    /** Whether the row is named as spreadsheets name a row of sums. */
    public boolean isTotal() {
      return TOTAL.matcher(cell(0)).matches();
    }

    public boolean isComment() {
      return cell(0).startsWith("#") && !SPREADSHEET_ERROR.matcher(cell(0)).matches();
    }
  }

  private final TextFile text;
  private final Dialect dialect;
  private final List<Row> sample;
  private final int width;
  private final Row header;
  private final Predicate<Row> kept;

  private Table(
      TextFile text,
      Dialect dialect,
      List<Row> sample,
      int width,
      Row header,
      Predicate<Row> kept) {
    this.text = text;
    this.dialect = dialect;
    this.sample = sample;
    this.width = width;
    this.header = header;
    this.kept = kept;
  }

  public static Table of(TextFile text) {
    return of(text, Dialect.guess(text.sample()));
  }

  /** A table whose format prescribes its delimiter. */
  public static Table of(TextFile text, char delimiter) {
    return of(text, new Dialect(delimiter, true));
  }

  /**
   * A table whose reader can tell right cells from wrong ones. The delimiter, which is not a space,
   * is the one that gives the first rows the highest score.
   */
  public static Table of(TextFile text, ToLongFunction<List<Row>> score) {
    return Dialect.candidates(text.sample()).stream()
        .filter(dialect -> dialect.delimiter() != ' ')
        .map(dialect -> of(text, dialect))
        .max(Comparator.comparingLong(table -> score.applyAsLong(table.sample)))
        .orElseThrow();
  }

  private static Table of(TextFile text, Dialect dialect) {
    List<Row> sample = dialect.rows(text.sample());
    return new Table(text, dialect, sample, commonestWidth(sample), NO_HEADER, row -> true);
  }

  /**
   * The heap that streaming a text as a table takes: its sample, cut in two ways at once, and one
   * row.
   */
  public static long heapBytes(TextFile text, TextFile.Size size) {
    long row = Math.min(size.longestRow(), Dialect.MAX_ROW_CHARACTERS);
    return CELL_BYTES * (text.sample().length() + Math.min(row / 2, Dialect.MAX_COLUMNS)) + 5 * row;
  }

  /** The number of cells that most rows have. */
  public int width() {
    return width;
  }

  public Row header() {
    return header;
  }

  /** The first rows. */
  public List<Row> sample() {
    return sample;
  }

  /** The caller closes the stream. */
  public Stream<Row> rows() {
    try {
      Reader reader = text.open();
      return StreamSupport.stream(
              Spliterators.spliteratorUnknownSize(dialect.rows(reader), Spliterator.ORDERED), false)
          .filter(kept)
          .onClose(() -> close(reader));
    } catch (IOException e) {
      throw TextFile.failure(e);
    }
  }

  public void forEach(Consumer<Row> action) {
    try (Stream<Row> rows = rows()) {
      rows.forEach(action);
    }
  }

  public List<Row> toList() {
    try (Stream<Row> rows = rows()) {
      return rows.toList();
    }
  }

  /** This table with only the rows that pass a test. */
  public Table where(Predicate<Row> test) {
    return new Table(
        text, dialect, sample.stream().filter(test).toList(), width, header, kept.and(test));
  }

  /** This table from its first full row on. A title fills a cell or two, however it is padded. */
  public Table withoutTitles() {
    int usual =
        sample.stream().map(Row::filled).sorted().skip(sample.size() / 2).findFirst().orElse(0);
    Predicate<Row> full =
        row ->
            row.cells().size() >= width - 1
                && !row.cell(0).startsWith("# ")
                && (row.filled() > Math.max(1, usual / 2) || (width == 2 && row.cell(0).isEmpty()));
    long first = sample.stream().filter(full).mapToLong(Row::line).findFirst().orElse(0);
    return where(row -> row.line() >= first);
  }

  /**
   * The first row, if it is the header that pandas gives columns without names: 0, 1, 2. It is data
   * if it is like the rows below it.
   */
  public Optional<Row> numberedHeader() {
    if (sample.size() < 2) {
      return Optional.empty();
    }
    Row first = sample.get(0);
    // The column of the index comes first, with a name or without.
    int skipped = Numbers.isNumber(first.cell(0)) ? 0 : 1;
    int count = first.filled() - (skipped == 1 && !first.cell(0).isEmpty() ? 1 : 0);
    boolean numbered =
        count > 0
            && IntStream.range(0, count)
                .allMatch(i -> first.cell(skipped + i).equals(Integer.toString(i)));
    boolean header =
        numbered
            && (first.cell(0).isEmpty()
                || (count > 2
                    && Numbers.parse(sample.get(1).cell(skipped + 2))
                            - Numbers.parse(sample.get(1).cell(skipped))
                        != 2)
                || IntStream.range(0, skipped + count).anyMatch(this::startsUnlikeTheRest));
    return header ? Optional.of(first) : Optional.empty();
  }

  /**
   * Whether a column's first cell is its only word, its only whole number, or far from the next.
   */
  private boolean startsUnlikeTheRest(int column) {
    List<String> cells =
        sample.stream()
            .map(row -> row.cell(column))
            .filter(cell -> !Numbers.isMissing(cell))
            .toList();
    double[] values = cells.stream().mapToDouble(Numbers::parse).toArray();
    if (values.length < 3 || Double.isNaN(values[1])) {
      return false;
    }
    double largestLaterJump =
        IntStream.range(2, values.length)
            .mapToDouble(i -> Math.abs(values[i] - values[i - 1]))
            .max()
            .orElseThrow();
    return Double.isNaN(values[0])
        || cells.stream().skip(1).allMatch(cell -> cell.contains(".") || cell.contains(","))
        || (values.length > 8
            && Math.abs(values[1] - values[0]) > 3 * Math.max(1, largestLaterJump));
  }

  /** The rows below a header, without its repeats, which files that were joined have. */
  public Table under(Row names) {
    // Among whole numbers, a row that equals a header of numbers may well be data.
    boolean distinctive =
        !names.cells().stream().allMatch(Numbers::isNumber)
            || (width > 1
                && sample.stream().skip(1).limit(8).allMatch(row -> row.cell(1).contains(".")));
    Table body =
        where(
            row ->
                row.line() > names.line() && !(distinctive && row.cells().equals(names.cells())));
    List<String> cells = new ArrayList<>(names.cells());
    // R gives the column of row names no cell in the header.
    if (cells.size() == width - 1
        && body.sample.stream().noneMatch(row -> row.cell(width - 1).isEmpty())) {
      cells.add(0, "");
    }
    return new Table(text, dialect, body.sample, width, new Row(names.line(), cells), body.kept);
  }

  /**
   * The rows from the first that holds data. The header is the row above it that names the most
   * columns, which passes over titles and most rows of units.
   */
  public Table from(Predicate<Row> isData) {
    Row names = NO_HEADER;
    long numbered = numberedHeader().orElse(NO_HEADER).line();
    try (Stream<Row> rows = rows()) {
      for (Iterator<Row> each = rows.iterator(); each.hasNext(); ) {
        Row row = each.next();
        if (row.line() > numbered && isData.test(row)) {
          return under(names).where(later -> later.line() >= row.line());
        }
        boolean wide = row.cells().size() >= Math.max(width - 1, Math.min(2, width));
        names = wide && countNames(row) >= countNames(names) ? row : names;
      }
    }
    return where(row -> false);
  }

  /** Reads the numbers in some columns, which have one decimal mark throughout. */
  public Numbers numbers(IntPredicate columns) {
    return new Numbers(() -> Numbers.decimalMark(this, columns, dialect.delimiter(), false));
  }

  /** Like {@link #numbers}, for values that are often whole, so that 1.200 may well be 1200. */
  public Numbers counts(IntPredicate columns) {
    return new Numbers(() -> Numbers.decimalMark(this, columns, dialect.delimiter(), true));
  }

  /** A cell without the spaces and quotes around it. */
  public static String clean(String cell) {
    String bare = cell.replace('\u00A0', ' ').strip();
    return bare.length() > 1 && bare.startsWith("\"") && bare.endsWith("\"")
        ? bare.substring(1, bare.length() - 1)
        : bare;
  }

  /** Titles and comments do not count, and the larger width wins a tie. */
  static int commonestWidth(List<Row> rows) {
    return rows.stream()
        .filter(row -> row.cells().size() > 1 && !row.isComment())
        .collect(Collectors.groupingBy(row -> row.cells().size(), Collectors.counting()))
        .entrySet()
        .stream()
        .max(Map.Entry.<Integer, Long>comparingByValue().thenComparing(Map.Entry.comparingByKey()))
        .map(Map.Entry::getKey)
        .orElse(1);
  }

  private long countNames(Row row) {
    return row.cells().stream()
        .limit(width)
        .filter(cell -> !Numbers.isMissing(cell))
        .distinct()
        .count();
  }

  private static void close(Reader reader) {
    try {
      reader.close();
    } catch (IOException e) {
      throw TextFile.failure(e);
    }
  }
}
