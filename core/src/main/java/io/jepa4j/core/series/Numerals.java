package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import java.util.Iterator;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the numbers of one table, which all have the same decimal mark. */
final class Numerals {
  private static final Set<String> MISSING =
      Set.of(
          "",
          "nan",
          "na",
          "n/a",
          "#n/a",
          "<na>",
          "null",
          "none",
          "?",
          "-",
          "--",
          "\u2013",
          "\u2014",
          "inf",
          "+inf",
          "-inf",
          "infinity",
          "-infinity",
          "#div/0!",
          "#value!",
          "#num!");
  private static final String EXPONENT = "(?:[eE][-+]?\\d{1,3})?";
  private static final Pattern PLAIN =
      Pattern.compile("[-+]?(?:\\d++\\.?\\d*+|\\.\\d++)" + EXPONENT);
  private static final Pattern WITH_POINT =
      Pattern.compile(
          "[-+]?(?:(?:\\d++|[1-9]\\d{0,2}(?:,\\d{2,3}){0,6},\\d{3})(?:\\.\\d*+)?|\\.\\d++)"
              + EXPONENT);
  private static final Pattern WITH_COMMA =
      Pattern.compile(
          "[-+]?(?:(?:\\d++|[1-9]\\d{0,2}(?:\\.\\d{3}){1,7})(?:,\\d*+)?|,\\d++)" + EXPONENT);
  private static final Pattern ORNAMENT =
      Pattern.compile("^'|\\h?[\\p{Sc}%]\\h?|(?<=\\d)[\\h'\u2019](?=\\d{3}(?!\\d))");
  private static final Pattern ACCOUNTING = Pattern.compile("\\(([\\d.,]++)\\)|([\\d.,]++)-");

  private final boolean decimalComma;

  private Numerals(boolean decimalComma) {
    this.decimalComma = decimalComma;
  }

  /** Takes the mark from the first cell that can be read in only one way. */
  static Numerals of(Stream<String> cells, char delimiter) {
    String doubtful = "";
    for (Iterator<String> each = cells.iterator(); each.hasNext(); ) {
      String cell = bare(each.next());
      boolean point = WITH_POINT.matcher(cell).matches();
      if (point != WITH_COMMA.matcher(cell).matches()) {
        return new Numerals(!point);
      }
      doubtful = point && cell.contains(",") ? cell : doubtful;
    }
    // Spreadsheets save semicolons where the comma is the decimal mark, and commas where it is not.
    if (!doubtful.isEmpty() && delimiter != ';' && delimiter != ',') {
      throw UNREADABLE.because(
          "the comma in \"%s\" may mark decimals or thousands. Save the numbers with a decimal"
              + " point and no grouping.",
          doubtful);
    }
    return new Numerals(!doubtful.isEmpty() && delimiter == ';');
  }

  static boolean isMissing(String cell) {
    return MISSING.contains(cell.toLowerCase(Locale.ROOT));
  }

  /** With either mark. */
  static boolean isNumber(String cell) {
    String bare = bare(cell);
    return WITH_POINT.matcher(bare).matches() || WITH_COMMA.matcher(bare).matches();
  }

  /** NaN for a missing value. */
  double read(String cell, long line) {
    if (isMissing(cell)) {
      return Double.NaN;
    }
    String bare = bare(cell);
    if (!(decimalComma ? WITH_COMMA : WITH_POINT).matcher(bare).matches()) {
      throw UNREADABLE.because(
          "line %d: \"%.40s\" is not a number with a decimal %s. Correct it, or leave it empty.",
          line, cell, decimalComma ? "comma" : "point");
    }
    return Double.parseDouble(
        decimalComma ? bare.replace(".", "").replace(',', '.') : bare.replace(",", ""));
  }

  private static String bare(String cell) {
    if (PLAIN.matcher(cell).matches()) {
      return cell;
    }
    String bare = ORNAMENT.matcher(cell).replaceAll("").replace('\u2212', '-');
    Matcher negative = ACCOUNTING.matcher(bare);
    return negative.matches() ? negative.replaceFirst("-$1$2") : bare;
  }
}
