package io.jepa4j.core.table;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import java.text.Normalizer;
import java.util.BitSet;
import java.util.Iterator;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the numbers of one table, which all have the same decimal mark. */
public final class Numbers {
  private static final Set<String> MISSING =
      Set.of(
          (",nan,na,n/a,#n/a,<na>,null,none,?,-,--,\u2013,\u2014,inf,+inf,-inf,infinity,-infinity,"
                  + "#div/0!,#value!,#num!")
              .split(",", -1));
  private static final int MAX_LENGTH = 400;
  private static final String EXPONENT = "(?:[eE][-+]?\\d{1,3})?";
  private static final Pattern WITH_POINT =
      Pattern.compile(
          "[-+]?(?:(?:\\d++|[1-9]\\d{0,2}(?:,\\d{2,3}){0,6},\\d{3})(?:\\.\\d*+)?|\\.\\d++)"
              + EXPONENT);
  private static final Pattern WITH_COMMA =
      Pattern.compile(
          "[-+]?(?:(?:\\d++|[1-9]\\d{0,2}(?:\\.\\d{3}){1,7})(?:,\\d*+)?|,\\d++)" + EXPONENT);

  /**
   * Excel's mark of a text, currency and percent signs, and spaces or apostrophes between
   * thousands.
   */
  private static final Pattern IGNORED =
      Pattern.compile("^'|\\h?[\\p{Sc}%]\\h?|(?<=\\d)[\\h'\u2019](?=\\d{3}(?!\\d))");

  private static final Pattern FULL_WIDTH = Pattern.compile("[-\\uFF0B-\\uFF19]+");
  private static final Pattern ACCOUNTING = Pattern.compile("\\(([\\d.,]++)\\)|([\\d.,]++)-");

  private final Supplier<Character> findMark;

  /** Looked for only when a number has a mark, so a table of integers is not read twice. */
  private char mark;

  Numbers(Supplier<Character> findMark) {
    this.findMark = findMark;
  }

  /** Numbers of a format that prescribes the decimal point. */
  public static Numbers withPoint() {
    return new Numbers(() -> '.');
  }

  /**
   * A number that no table speaks for, whose one mark is therefore decimal. NaN for anything else.
   */
  public static double parse(String cell) {
    return isPlain(cell, ".,") ? Double.parseDouble(cell.replace(',', '.')) : Double.NaN;
  }

  public static boolean isMissing(String cell) {
    return cell.length() < 10 && MISSING.contains(cell.toLowerCase(Locale.ROOT));
  }

  /** Whether a cell is a number with either decimal mark. */
  public static boolean isNumber(String cell) {
    if (isPlain(cell, ".,")) {
      return true;
    }
    String bare = bare(cell);
    return !bare.isEmpty()
        && (WITH_POINT.matcher(bare).matches() || WITH_COMMA.matcher(bare).matches());
  }

  /** NaN for a missing value. The error leaves it to the caller to name the line. */
  public double read(String cell) {
    if (isPlain(cell, mark == 0 ? "" : mark == ',' ? "," : ".")) {
      return Double.parseDouble(cell.replace(',', '.'));
    }
    if (isMissing(cell)) {
      return Double.NaN;
    }
    mark = mark == 0 ? findMark.get() : mark;
    String bare = bare(cell);
    if (!(mark == ',' ? WITH_COMMA : WITH_POINT).matcher(bare).matches()) {
      throw UNREADABLE.because(
          "\"%.40s\" is not a number with a decimal %s. Correct it, or leave it empty.",
          cell, mark == ',' ? "comma" : "point");
    }
    return Double.parseDouble(
        mark == ',' ? bare.replace(".", "").replace(',', '.') : bare.replace(",", ""));
  }

  /** Reads a cell as {@link #read(String)} does, and names its line in an error. */
  public double read(String cell, long line) {
    try {
      return read(cell);
    } catch (Jepa4jException e) {
      throw e.at("line " + line);
    }
  }

  /**
   * The mark of the first number that can be read in only one way. Failing that, the delimiter
   * tells: spreadsheets save semicolons where the comma is the decimal mark, and commas where it is
   * not.
   */
  static char decimalMark(Table table, IntPredicate columns, char delimiter, boolean oftenWhole) {
    String doubtful = "";
    BitSet marked = new BitSet();
    BitSet whole = new BitSet();
    try (Stream<Table.Row> rows = table.rows()) {
      for (Iterator<Table.Row> each = rows.iterator(); each.hasNext(); ) {
        Table.Row row = each.next();
        for (int column = 0; column < row.cells().size(); column++) {
          String cell = columns.test(column) ? bare(row.cell(column)) : "";
          boolean point = WITH_POINT.matcher(cell).matches();
          if (point != WITH_COMMA.matcher(cell).matches()) {
            return point ? '.' : ',';
          }
          if (point && (cell.contains(",") || cell.contains("."))) {
            doubtful = doubtful.contains(",") ? doubtful : cell;
            marked.set(column);
          } else if (point && !cell.equals("0")) {
            whole.set(column);
          }
        }
      }
    }
    if (doubtful.isEmpty() || delimiter == ',') {
      return '.';
    }
    // A column that holds both 950 and 1.200 may be one of thousands.
    if (oftenWhole || (doubtful.contains(",") ? delimiter != ';' : marked.intersects(whole))) {
      throw UNREADABLE.because(
          "the %s in \"%s\" may mark decimals or thousands. Save the table without separators of"
              + " thousands, and with other than three decimals.",
          doubtful.contains(",") ? "comma" : "point", doubtful);
    }
    return doubtful.contains(",") ? ',' : '.';
  }

  /**
   * Spares nearly all numbers the patterns: digits with a sign, one of the marks and an exponent at
   * most.
   */
  private static boolean isPlain(String cell, String marks) {
    int start = afterSign(cell, 0);
    int end = afterDigits(cell, start);
    boolean digits = end > start;
    if (end < cell.length() && marks.indexOf(cell.charAt(end)) >= 0) {
      start = end + 1;
      end = afterDigits(cell, start);
      digits |= end > start;
    }
    if (end < cell.length() && "eE".indexOf(cell.charAt(end)) >= 0) {
      start = afterSign(cell, end + 1);
      end = afterDigits(cell, start);
      digits &= end > start && end <= start + 3;
    }
    return digits && end == cell.length() && end <= MAX_LENGTH;
  }

  private static int afterSign(String cell, int at) {
    return cell.startsWith("-", at) || cell.startsWith("+", at) ? at + 1 : at;
  }

  private static int afterDigits(String cell, int from) {
    int at = from;
    while (at < cell.length() && cell.charAt(at) >= '0' && cell.charAt(at) <= '9') {
      at++;
    }
    return at;
  }

  /** The digits, marks and sign of what may be a number, or else nothing. */
  private static String bare(String cell) {
    if (isPlain(cell, ".,")) {
      return cell;
    }
    if (cell.isEmpty()
        || cell.length() > MAX_LENGTH
        || Character.isLetter(cell.charAt(0))
        || cell.contains(":")) {
      return "";
    }
    String bare = IGNORED.matcher(cell).replaceAll("").replace('\u2212', '-');
    bare =
        FULL_WIDTH.matcher(bare).matches()
            ? Normalizer.normalize(bare, Normalizer.Form.NFKC)
            : bare;
    Matcher negative = ACCOUNTING.matcher(bare);
    return negative.matches() ? negative.replaceFirst("-$1$2") : bare;
  }
}
