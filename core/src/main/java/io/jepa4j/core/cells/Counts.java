package io.jepa4j.core.cells;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.table.Table;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the numbers of one table, whose other marks group thousands.
 *
 * @param decimal the point or the comma, or empty if the table does not tell
 */
record Counts(String decimal) {
  private static final Pattern NUMBER =
      Pattern.compile("[-+\u2212]?(?=[.,]?\\d)[\\d.,' \u202F\u2019]+([eE][-+]?\\d+)?");
  private static final Pattern SPACING = Pattern.compile("[' \u202F\u2019]");
  private static final Pattern PLAIN = Pattern.compile("[-+]?\\d*([.,])\\d*([eE][-+]?\\d+)?");
  private static final Pattern GROUPED =
      Pattern.compile("[-+]?[1-9]\\d{0,2}([.,])\\d{3}(\\1\\d{3})*((?!\\1)[.,]\\d*)?");

  static boolean isOne(String cell) {
    return NUMBER.matcher(cell).matches();
  }

  /** Between commas and tabs a point is decimal, unless the numbers show otherwise. */
  static Counts judgedBy(List<Table.Row> sample, char delimiter) {
    return new Counts(
        sample.stream()
            .flatMap(row -> row.cells().stream())
            .map(Counts::evidentMark)
            .flatMap(Optional::stream)
            .findFirst()
            .orElse(delimiter == ',' ? "." : ""));
  }

  /** An empty cell is 0. */
  double parse(String cell) {
    if (cell.isEmpty() || cell.equals("0")) {
      return 0;
    }
    String bare = isOne(cell) ? SPACING.matcher(cell).replaceAll("").replace('\u2212', '-') : "?";
    Matcher grouped = GROUPED.matcher(bare);
    if (grouped.matches() && evidentMark(bare).isEmpty()) {
      if (decimal.isEmpty() && grouped.group(2) == null && grouped.group(3) == null) {
        throw UNREADABLE.because(
            "\"%s\" may hold decimals or thousands. Save the table without separators of thousands,"
                + " or with other than three decimals.",
            cell);
      }
      bare = grouped.group(1).equals(decimal) ? bare : bare.replace(grouped.group(1), "");
    }
    try {
      return Double.parseDouble(bare.replace(',', '.'));
    } catch (NumberFormatException e) {
      throw UNREADABLE
          .because("\"%.40s\" is not a count. Give a number, or leave it empty for 0.", cell)
          .from(e);
    }
  }

  /** The decimal mark of a number that can be read in only one way. */
  private static Optional<String> evidentMark(String cell) {
    Matcher plain = PLAIN.matcher(cell);
    return plain.matches() && isOne(cell) && !GROUPED.matcher(cell).matches()
        ? Optional.of(plain.group(1))
        : Optional.empty();
  }
}
