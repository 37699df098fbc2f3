package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.table.Table.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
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

  private final Sheet sheet;
  private final int width;
  private final List<Integer> numeric;
  private final int date;
  private final int clock;

  StepTable(Sheet sheet) {
    this.sheet = sheet;
    width = sheet.width();
    numeric = columns(Numerals::isNumber).boxed().toList();
    date = columns(Dates::isDate).findFirst().orElse(-1);
    clock = columns(Dates::isTimeOfDay).findFirst().orElse(-1);
  }

  boolean dated() {
    return date >= 0;
  }

  /** Whether numbers and times fill more of the table than words do. */
  boolean mostlyNumbers() {
    return !numeric.isEmpty()
        && numeric.size() + (dated() ? 1 : 0)
            > columns(
                    cell ->
                        !Numerals.isNumber(cell) && !Dates.isDate(cell) && !Dates.isTimeOfDay(cell))
                .count();
  }

  Series read() {
    List<Row> rows = sheet.rows();
    int first =
        IntStream.range(0, rows.size())
            .filter(i -> isStep(rows.get(i)))
            .findFirst()
            .orElse(rows.size());
    if (numeric.isEmpty() || first == rows.size()) {
      throw UNREADABLE.because(
          "there is no column of numbers. Give a table with a step per row, or a JSON list of"
              + " numbers.");
    }
    // A dated row under the header is a step whose value is mistyped, not a second header.
    while (dated() && first > 1 && Dates.isDate(rows.get(first - 1).cell(date))) {
      first--;
    }
    int end = rows.size();
    while (isFooter(rows.get(end - 1)) && end > first + 1) {
      end--;
    }
    Optional<Row> header = header(rows.subList(0, first));
    // Files that were joined repeat their header.
    List<Row> body =
        rows.subList(first, end).stream()
            .filter(row -> header.filter(names -> names.cells().equals(row.cells())).isEmpty())
            .toList();
    body.forEach(this::requireFits);

    Numerals numerals =
        Numerals.of(
            body.stream().flatMap(row -> numeric.stream().map(row::cell)), sheet.delimiter());
    double[] times = dated() ? dates(body) : null;
    List<String> names = new ArrayList<>();
    List<double[]> channels = new ArrayList<>();
    for (int column : numeric) {
      double[] values =
          body.stream().mapToDouble(row -> numerals.read(row.cell(column), row.line())).toArray();
      if (numeric.size() > 1
          && header.filter(row -> AXIS.matcher(row.cell(column)).matches()).isPresent()
          && Timeline.runsOneWay(values)) {
        times = dated() ? times : counted(values);
      } else {
        header.ifPresent(row -> names.add(row.cell(column)));
        channels.add(values);
      }
    }
    Stream<double[]> lines =
        times == null ? channels.stream() : channels.stream().map(timeline(times, body)::arrange);
    return new Series(names, lines.toArray(double[][]::new));
  }

  /** The times that a column of numbers stands for. 20240131 is a date. */
  private static double[] counted(double[] numbers) {
    double[] days =
        Dates.seconds(
            Arrays.stream(numbers)
                .mapToObj(number -> number % 1 == 0 ? Long.toString((long) number) : "")
                .toList());
    return Arrays.stream(days).anyMatch(Double::isNaN) ? numbers : days;
  }

  private Timeline timeline(double[] times, List<Row> body) {
    if (2 * Arrays.stream(times).distinct().count() <= times.length) {
      columns(cell -> !Numerals.isNumber(cell))
          .filter(column -> column != date && column != clock)
          .filter(column -> body.stream().map(row -> row.cell(column)).distinct().count() > 1)
          .findFirst()
          .ifPresent(
              column -> {
                throw UNREADABLE.because(
                    "the times repeat, and column %d seems to say which series a row belongs to."
                        + " Give each series a column of its own.",
                    column + 1);
              });
    }
    return new Timeline(times);
  }

  private double[] dates(List<Row> body) {
    double[] times =
        Dates.seconds(
            body.stream().map(row -> (row.cell(date) + " " + row.cell(clock)).strip()).toList());
    for (int i = 0; i < times.length; i++) {
      if (Double.isNaN(times[i])) {
        throw UNREADABLE.because(
            "line %d: \"%.40s\" is not a date like those of the other rows. Correct it, or remove"
                + " the row.",
            body.get(i).line(), body.get(i).cell(date));
      }
    }
    return times;
  }

  /**
   * The last row above the numbers that names every column, which passes over titles and most rows
   * of units.
   */
  private Optional<Row> header(List<Row> above) {
    Comparator<Row> names =
        Comparator.comparingLong(
            row ->
                row.cells().stream()
                    .limit(width)
                    .filter(cell -> !Numerals.isMissing(cell))
                    .distinct()
                    .count());
    return above.stream()
        .filter(
            row ->
                numeric.stream().anyMatch(column -> !row.cell(column).isEmpty())
                    && row.cells().size() >= numeric.size())
        .reduce((a, b) -> names.compare(b, a) >= 0 ? b : a);
  }

  private boolean isStep(Row row) {
    List<String> cells = numeric.stream().map(row::cell).toList();
    long numbers = cells.stream().filter(Numerals::isNumber).count();
    long missing = cells.stream().filter(Numerals::isMissing).count();
    if (dated()) {
      return Dates.isDate(row.cell(date)) && numbers + missing > 0;
    }
    boolean frameHeader =
        row.cells().size() > 1
            && IntStream.range(0, row.cells().size())
                .allMatch(i -> row.cell(i).equals(i == 0 ? "" : Integer.toString(i - 1)));
    boolean wordless = numbers + missing == cells.size() && !String.join("", cells).matches("-*");
    return !frameHeader && (2 * numbers >= cells.size() || wordless);
  }

  /** A total or a remark. A last row with a mistyped date or number is neither. */
  private boolean isFooter(Row row) {
    String start = row.cell(Math.max(0, date));
    return dated()
        ? !Dates.isDate(start) && !start.matches("\\d.*")
        : start.matches("(?s)\\p{L}.*")
            && !Numerals.isMissing(start)
            && (numeric.contains(0) || !isStep(row));
  }

  private void requireFits(Row row) {
    if (row.cells().size() > width
        && row.cells().stream().skip(width).anyMatch(Numerals::isNumber)) {
      throw UNREADABLE.because(
          "line %d has %d cells, and most have %d. Quote decimal commas, or separate the cells with"
              + " semicolons.",
          row.line(), row.cells().size(), width);
    }
  }

  private IntStream columns(Predicate<String> test) {
    return IntStream.range(0, width).filter(column -> sheet.mostly(column, test));
  }
}
