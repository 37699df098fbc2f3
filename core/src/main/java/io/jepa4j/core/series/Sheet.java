package io.jepa4j.core.series;

import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.Table.Row;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A text cut into cells by the delimiter that makes the most of them numbers. */
record Sheet(List<Row> rows, char delimiter) {
  private static final int SAMPLE_LINES = 60;
  private static final int SAMPLE_CHARACTERS = 1 << 18;
  private static final Pattern SPACES = Pattern.compile("\\h+");

  /** Never in a text, so it leaves each line whole. */
  private static final char NONE = '\u0001';

  static Sheet of(String text) {
    String sample =
        text.substring(0, Math.min(text.length(), SAMPLE_CHARACTERS))
            .lines()
            .filter(line -> !line.isBlank())
            .limit(SAMPLE_LINES)
            .collect(Collectors.joining("\n"));
    // Ties go to the first, so a semicolon beats the decimal commas that it separates.
    List<Character> order =
        headsOneColumn(sample) ? List.of(NONE, ',') : List.of(';', '\t', '|', ',', NONE, ' ');
    char best =
        order.stream()
            .map(delimiter -> cut(sample, delimiter))
            .reduce((a, b) -> b.legibility() > a.legibility() ? b : a)
            .orElseThrow()
            .delimiter();
    return cut(text, best);
  }

  /** Under a single name, 5,83 is one number. */
  private static boolean headsOneColumn(String sample) {
    List<String> lines = sample.lines().map(String::strip).toList();
    return lines.size() > 1
        && lines.stream()
            .noneMatch(
                line ->
                    line.matches(".*[;\t|].*") || (line.contains(",") && !Numerals.isNumber(line)))
        && lines.stream().anyMatch(line -> line.contains(","))
        && lines.stream().anyMatch(line -> !line.contains(","));
  }

  private static Sheet cut(String text, char delimiter) {
    String even =
        delimiter == ' '
            ? text.lines()
                .map(line -> SPACES.matcher(line.strip()).replaceAll(" "))
                .collect(Collectors.joining("\n"))
            : text;
    return new Sheet(
        Table.parse(even, delimiter).stream()
            .filter(row -> !row.cell(0).matches("(?s)```.*|#(?![A-Z/0]+[!A]$).*"))
            .toList(),
        delimiter);
  }

  /** The share of the characters of its later rows that lie in numbers and dates. */
  private double legibility() {
    List<String> cells =
        rows.stream().skip(rows.size() / 2).flatMap(row -> row.cells().stream()).toList();
    boolean numbers = cells.stream().anyMatch(Numerals::isNumber);
    int legible =
        cells.stream()
            .filter(
                cell ->
                    Numerals.isNumber(cell)
                        || Numerals.isMissing(cell)
                        || Dates.isDate(cell)
                        || Dates.isTimeOfDay(cell))
            .mapToInt(Sheet::digits)
            .sum();
    return numbers && (delimiter == NONE || width() > 1)
        ? legible / (double) cells.stream().mapToInt(Sheet::digits).sum()
        : 0;
  }

  private static int digits(String cell) {
    return (int) cell.chars().filter(Character::isDigit).count();
  }

  /** The number of cells that most rows have. */
  int width() {
    return Table.commonestWidth(rows.stream());
  }

  /** Whether most of a column's values pass a test, and there are some. */
  boolean mostly(int column, Predicate<String> test) {
    List<String> sample =
        IntStream.iterate(rows.size() - 1, i -> i >= 0, i -> i - Math.max(1, rows.size() / 500))
            .mapToObj(i -> rows.get(i).cell(column))
            .filter(cell -> !Numerals.isMissing(cell))
            .toList();
    return !sample.isEmpty() && 2 * sample.stream().filter(test).count() >= sample.size();
  }
}
