package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.table.ColumnType;
import io.jepa4j.core.table.DateColumn;
import io.jepa4j.core.table.Dates;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.Table.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads a table with a step per row and a channel per column of numbers. Titles, totals and columns
 * of words are left out.
 */
final class StepTable {
  /**
   * What a column of numbers is called when it counts the steps. Data frames leave its name empty.
   */
  private static final Pattern AXIS =
      Pattern.compile(
          "(?i)(|t|ds|date|datum|time|date.?time|time.?stamp|epoch|year|month|week|day|hour|period|step|index|unnamed:"
              + " 0)([ _]?\\(.*\\)|_m?s)?");

  private final List<ColumnType> types;
  private final int[] numeric;
  private final int date;
  private final int clock;
  private final Table body;
  private final Numbers numbers;

  /** [column][row]. Of a column of words, the hash of each. */
  private final double[][] values;

  private final DateColumn dates = new DateColumn();
  private final double[] seconds;
  private final long[] lines;

  /** Rows that are a footer, unless a step follows them. */
  private final List<Row> held = new ArrayList<>();

  private int size;

  private StepTable(Table table, int rows) {
    try (Stream<Row> all = table.rows()) {
      types = ColumnType.of(all, table.width());
    }
    numeric = columns(ColumnType.NUMBER).toArray();
    date = types.indexOf(ColumnType.DATE);
    clock = types.indexOf(ColumnType.TIME_OF_DAY);
    body = table.from(this::isStep);
    numbers = body.numbers(column -> Arrays.binarySearch(numeric, column) >= 0);
    values = new double[types.size()][rows];
    seconds = new double[date < 0 ? 0 : rows];
    lines = new long[date < 0 ? 0 : rows];
  }

  static Series read(Table table) {
    try (Stream<Row> rows = table.rows()) {
      return new StepTable(table, Math.toIntExact(rows.count())).read();
    }
  }

  private Series read() {
    if (numeric.length > 0) {
      body.forEach(this::offer);
    }
    if (size == 0) {
      throw UNREADABLE.because(
          "there is no column of numbers. Give a table with a step per row, or a JSON list of"
              + " numbers.");
    }
    Row header = body.header();
    boolean named = Arrays.stream(numeric).anyMatch(column -> !header.cell(column).isEmpty());
    double[] times = date < 0 ? null : times();
    List<String> names = new ArrayList<>();
    List<double[]> channels = new ArrayList<>();
    for (int column : numeric) {
      double[] line = Arrays.copyOf(values[column], size);
      if (numeric.length > 1
          && named
          && AXIS.matcher(header.cell(column)).matches()
          && Timeline.runsOneWay(line)) {
        times = date < 0 ? counted(line) : times;
      } else {
        names.add(header.cell(column));
        channels.add(line);
      }
    }
    if (times != null) {
      channels.replaceAll(timeline(times)::arrange);
    }
    return new Series(named ? names : List.of(), channels.toArray(double[][]::new));
  }

  private void offer(Row row) {
    held.add(row);
    if (size == 0 || !isFooter(row)) {
      held.forEach(this::add);
      held.clear();
    }
  }

  private void add(Row row) {
    for (int column = types.size(); column < row.cells().size(); column++) {
      if (Numbers.isNumber(row.cell(column))) {
        throw UNREADABLE.because(
            "line %d has %d cells, and most have %d. Quote decimal commas, or separate the cells"
                + " with semicolons.",
            row.line(), row.cells().size(), types.size());
      }
    }
    for (int column = 0; column < types.size(); column++) {
      String cell = row.cell(column);
      values[column][size] =
          types.get(column) == ColumnType.NUMBER ? numbers.read(cell, row.line()) : cell.hashCode();
    }
    if (date >= 0) {
      Dates.DateTime time =
          Dates.split(
              row.cell(date).contains(":")
                  ? row.cell(date)
                  : row.cell(date) + " " + row.cell(clock));
      dates.add(time.date());
      seconds[size] = time.seconds();
      lines[size] = row.line();
    }
    size++;
  }

  /** The times that a column of numbers stands for. 20240131 is a date. */
  private static double[] counted(double[] numbers) {
    DateColumn dates = new DateColumn();
    Arrays.stream(numbers)
        .forEach(number -> dates.add(number % 1 == 0 ? Long.toString((long) number) : ""));
    double[] days = dates.days();
    return Arrays.stream(days).anyMatch(Double::isNaN) ? numbers : days;
  }

  private Timeline timeline(double[] times) {
    if (2 * Arrays.stream(times).distinct().count() <= times.length) {
      for (int column : columns(ColumnType.TEXT).toArray()) {
        if (Arrays.stream(values[column], 0, size).anyMatch(word -> word != values[column][0])) {
          throw UNREADABLE.because(
              "the times repeat, and column %d seems to say which series a row belongs to. Give"
                  + " each series a column of its own.",
              column + 1);
        }
      }
    }
    return new Timeline(times);
  }

  /** Seconds since 1970. */
  private double[] times() {
    double[] times = dates.days();
    for (int row = 0; row < size; row++) {
      if (Double.isNaN(times[row])) {
        long line = lines[row];
        throw UNREADABLE.because(
            "line %d: \"%.40s\" is not a date like those of the other rows. Correct it, or remove"
                + " the row.",
            line, body.where(each -> each.line() == line).toList().get(0).cell(date));
      }
      times[row] = 86_400 * times[row] + seconds[row];
    }
    return times;
  }

  private boolean isStep(Row row) {
    if (date >= 0) {
      return row.cells().size() > 1 && Dates.isDate(row.cell(date));
    }
    List<String> cells = Arrays.stream(numeric).mapToObj(row::cell).toList();
    long present = cells.stream().filter(Numbers::isNumber).count();
    long missing = cells.stream().filter(Numbers::isMissing).count();
    boolean frameHeader =
        row.cells().size() > 1
            && IntStream.range(0, row.cells().size())
                .allMatch(i -> row.cell(i).equals(i == 0 ? "" : Integer.toString(i - 1)));
    boolean wordless =
        present + missing == cells.size() && !String.join("", cells).replace("-", "").isEmpty();
    return !frameHeader && (2 * present >= cells.size() || wordless);
  }

  /** A total or a remark. A last row with a mistyped date or number is neither. */
  private boolean isFooter(Row row) {
    String start = row.cell(Math.max(0, date));
    if (date >= 0) {
      return (start.isEmpty() || !Character.isDigit(start.charAt(0))) && !Dates.isDate(start);
    }
    return !start.isEmpty()
        && Character.isLetter(start.charAt(0))
        && !Numbers.isMissing(start)
        && (numeric[0] == 0 || !isStep(row));
  }

  private IntStream columns(ColumnType type) {
    return IntStream.range(0, types.size()).filter(column -> types.get(column) == type);
  }
}
