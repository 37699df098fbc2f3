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
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads a table with a step per row and a channel per column of numbers. Titles, totals and columns
 * of words are left out.
 */
final class StepTable {
  /** A row's date, time and line, and its place in the passing arrays that order the rows. */
  private static final long BYTES_PER_ROW = 96;

  private static final int MAX_FOOTER_ROWS = 10;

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
  private final int[] lines;
  private final SeriesLimits limits;

  /** The first rows of a footer, which are mistakes if a step follows them. */
  private final List<Row> held = new ArrayList<>();

  private int size;
  private boolean zoned;

  private StepTable(Table table, int rows, SeriesLimits limits) {
    this.limits = limits;
    try (Stream<Row> all = table.rows()) {
      types = ColumnType.of(all, table.width());
    }
    numeric = columns(ColumnType.NUMBER).toArray();
    date = mostVaried(table, columns(ColumnType.DATE).toArray());
    clock = mostVaried(table, columns(ColumnType.TIME_OF_DAY).toArray());
    body = table.from(this::isStep);
    numbers = body.numbers(column -> Arrays.binarySearch(numeric, column) >= 0);
    values = new double[types.size()][rows];
    limits.reserve(date < 0 ? 0 : BYTES_PER_ROW * rows);
    seconds = new double[date < 0 ? 0 : rows];
    lines = new int[rows];
  }

  static Series read(Table table, SeriesLimits limits) {
    long rows;
    try (Stream<Row> all = table.rows()) {
      rows = all.limit(limits.maxCells() / table.width() + 1).count();
    }
    limits.admit(rows, table.width());

    return new StepTable(table, (int) rows, limits).read();
  }

  /**
   * Of several columns of times, such as a query's start and a reading's time, the one that changes
   * most often.
   */
  private static int mostVaried(Table table, int[] columns) {
    if (columns.length < 2) {
      return columns.length == 0 ? -1 : columns[0];
    }
    String[] last = new String[columns.length];
    int[] changes = new int[columns.length];
    table.forEach(
        row -> {
          for (int i = 0; i < columns.length; i++) {
            changes[i] += row.cell(columns[i]).equals(last[i]) ? 0 : 1;
            last[i] = row.cell(columns[i]);
          }
        });
    return columns[
        IntStream.range(0, columns.length)
            .reduce((a, b) -> changes[b] > changes[a] ? b : a)
            .orElseThrow()];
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
    Arrays.setAll(values, column -> Arrays.copyOf(values[column], size));
    Row header = body.header();
    boolean named = Arrays.stream(numeric).anyMatch(column -> !header.cell(column).isEmpty());
    List<Integer> kept =
        Arrays.stream(numeric).boxed().collect(Collectors.toCollection(ArrayList::new));
    Optional<TimeAxis> axis = takeAxis(kept, named);
    limits.reserve(date < 0 && axis.isPresent() ? BYTES_PER_ROW * size : 0);
    axis.ifPresent(times -> refuseSeveralSeries(times, kept));
    // InfluxDB numbers its one series.
    if (header.column("_value") >= 0 && kept.size() > 1) {
      kept.remove(Integer.valueOf(header.column("table")));
    }
    List<double[]> channels = kept.stream().map(column -> values[column]).toList();
    if (axis.isPresent()) {
      Timeline timeline = new Timeline(axis.get(), channels, lines);
      limits.reserveValues(Math.max(0, timeline.steps() - size) * (long) channels.size());
      channels = channels.stream().map(timeline::arrange).toList();
    }
    return new Series(
        named ? kept.stream().map(header::cell).toList() : List.of(),
        channels.toArray(double[][]::new));
  }

  /**
   * Takes the columns that tell the time out of the channels, and returns the best axis: epoch
   * times, dates, a counter or an index, in this order.
   */
  private Optional<TimeAxis> takeAxis(List<Integer> channels, boolean named) {
    Optional<TimeAxis> calendar =
        date < 0 ? Optional.empty() : Optional.of(dated()).filter(TimeAxis::varies);
    Optional<TimeAxis> counted = Optional.empty();
    for (int i = 0; i < numeric.length && channels.size() > 1; i++) {
      int column = numeric[i];
      String name = body.header().cell(column);
      Optional<TimeAxis> epoch = TimeAxis.ofEpoch(name, column == 0, values[column]);
      Optional<TimeAxis> counter =
          named ? TimeAxis.ofCounter(name, values[column]) : Optional.empty();
      boolean index = named && TimeAxis.isIndex(name, values[column]);
      if (epoch.isPresent() && (calendar.isEmpty() || calendar.get().matches(epoch.get()))) {
        IntStream.range(0, size)
            .filter(row -> Double.isNaN(values[column][row]))
            .findFirst()
            .ifPresent(
                row -> {
                  throw UNREADABLE.because(
                      "line %d has no time. Give it one, or remove the row.", lines[row]);
                });
        calendar =
            calendar.filter(earlier -> earlier.kind() == TimeAxis.Kind.INSTANTS).or(() -> epoch);
      } else if (counter.isEmpty() && !index) {
        continue;
      } else if (counter.filter(TimeAxis::varies).isPresent() && (counted.isEmpty() || !index)) {
        counted = counter;
      }
      channels.remove(Integer.valueOf(column));
    }
    return calendar.isPresent() ? calendar : counted;
  }

  private void refuseSeveralSeries(TimeAxis axis, List<Integer> channels) {
    int[] order = axis.order();
    IntStream numbered =
        channels.stream().mapToInt(column -> column).filter(column -> channels.size() > 1);
    for (int column : IntStream.concat(columns(ColumnType.TEXT), numbered).toArray()) {
      String name = body.header().cell(column);
      if (LongTable.isIdColumn(
          name, types.get(column) == ColumnType.TEXT, values[column], axis.times(), order)) {
        throw UNREADABLE.because(
            "the times repeat or overlap, and column %d%s seems to say which series a row belongs"
                + " to. Give each series a column of its own.",
            column + 1, name.isEmpty() ? "" : String.format(Locale.ROOT, ", \"%.40s\",", name));
      }
    }
  }

  private void offer(Row row) {
    if (size == 0 || !isFooter(row)) {
      held.forEach(this::add);
      held.clear();
      add(row);
    } else if (held.size() < MAX_FOOTER_ROWS) {
      held.add(row);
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
      zoned |= time.zoned();
    }
    lines[size++] = (int) row.line();
  }

  private TimeAxis dated() {
    double[] times = dates.days();
    for (int row = 0; row < size; row++) {
      if (Double.isNaN(times[row])) {
        long line = lines[row];
        throw UNREADABLE.because(
            "line %d: \"%.40s\" is not a date like those of the other rows. Correct it, or remove"
                + " the row.",
            line, body.where(each -> each.line() == line).toList().get(0).cell(date));
      }
      times[row] = TimeAxis.DAY * times[row] + seconds[row];
    }
    return new TimeAxis(times, zoned ? TimeAxis.Kind.INSTANTS : TimeAxis.Kind.LOCAL);
  }

  private boolean isStep(Row row) {
    if (date >= 0) {
      return row.cells().size() > 1 && Dates.isDate(row.cell(date));
    }
    List<String> cells = Arrays.stream(numeric).mapToObj(row::cell).toList();
    long present = cells.stream().filter(Numbers::isNumber).count();
    long missing = cells.stream().filter(Numbers::isMissing).count();
    boolean wordless =
        present + missing == cells.size() && !String.join("", cells).replace("-", "").isEmpty();
    return 2 * present >= cells.size() || wordless;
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
