package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Table.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Short series, one per line, as the UCR and UEA archives keep them: in a {@code .ts} file, or in a
 * table whose first column is the label. A table with a header may have the column of labels
 * anywhere.
 *
 * @param labels one per case, or none
 */
public record Archive(List<Series> cases, List<String> labels) {
  private static final Pattern TS_START =
      Pattern.compile("(?im)^\\h*@(problemName|classLabel|data)\\b");
  private static final Pattern STAMPED = Pattern.compile("\\([^()]*,([^(),]*)\\)");
  private static final Pattern ID = Pattern.compile("(?i)(\\w+[ _])?id|index|unnamed: 0");
  private static final Pattern TOTAL = Pattern.compile("(?i)totals?|sum");
  private static final String[] LABEL_NAMES = {"label", "class", "target"};

  /** A narrower table is more likely a recording. */
  private static final int LEAST_STEPS = 12;

  public Archive {
    cases = List.copyOf(cases);
    labels = List.copyOf(labels);
    if (cases.isEmpty()) {
      throw UNREADABLE.because(
          "there are no cases. Give one per line: its label, and then its values.");
    }
  }

  public static Archive parse(String text) {
    return parse(text, first -> first.column(LABEL_NAMES));
  }

  /**
   * The same, where a table's first row tells which column holds the labels; -1 stands for the
   * first.
   */
  public static Archive parse(String text, ToIntFunction<Row> labelColumn) {
    return isTs(text) ? ts(text) : table(Sheet.of(text), labelColumn);
  }

  static boolean isTs(String text) {
    return TS_START.matcher(text).find();
  }

  /**
   * Whether a table is wide, and has a column of labels: one so named, or a first one with few
   * values.
   */
  static boolean suits(Sheet sheet) {
    List<Row> rows = withoutTitles(sheet);
    if (sheet.width() <= LEAST_STEPS
        || rows.size() < 2
        || !sheet.mostly(sheet.width() / 2, Numerals::isNumber)) {
      return false;
    }
    if (rows.get(0).column(LABEL_NAMES) >= 0) {
      return true;
    }
    if (!Numerals.isNumber(rows.get(0).cell(1)) && !Numerals.isMissing(rows.get(0).cell(1))) {
      return false;
    }
    List<String> labels = rows.stream().map(row -> label(row.cell(0))).distinct().toList();
    return labels.size() < rows.size()
        && labels.stream()
            .allMatch(label -> !Numerals.isNumber(label) || label.matches("-?\\d{1,3}"));
  }

  private static List<Row> withoutTitles(Sheet sheet) {
    return sheet.rows().stream()
        .filter(
            row ->
                row.cells().stream().filter(cell -> !cell.isEmpty()).count() > 2
                    || Numerals.isNumber(row.cell(1)))
        .toList();
  }

  private static Archive table(Sheet sheet, ToIntFunction<Row> labelColumn) {
    List<Row> all = withoutTitles(sheet);
    if (all.isEmpty()) {
      return new Archive(List.of(), List.of());
    }
    int named = labelColumn.applyAsInt(all.get(0));
    int column = Math.max(0, named);
    // A header's name for the labels is the label of no case.
    String first = all.get(0).cell(column);
    boolean header =
        named >= 0
            && !Numerals.isNumber(first)
            && all.stream().skip(1).noneMatch(row -> row.cell(column).equals(first));
    boolean totalled =
        header
            && TOTAL.matcher(all.get(all.size() - 1).cell(0)).matches()
            && all.stream().filter(row -> TOTAL.matcher(row.cell(0)).matches()).count() == 1;
    List<Row> rows = all.subList(header ? 1 : 0, all.size() - (totalled ? 1 : 0));
    Set<Integer> aside = new HashSet<>(header ? remarks(all.get(0), rows) : List.of());
    aside.add(column);
    Function<Row, Stream<String>> values =
        row ->
            IntStream.range(0, row.cells().size())
                .filter(i -> !aside.contains(i))
                .mapToObj(row::cell);
    Numerals numerals = Numerals.of(rows.stream().flatMap(values), sheet.delimiter());
    List<Series> cases = new ArrayList<>();
    for (Row row : rows) {
      if (row.cell(column).isEmpty()) {
        throw UNREADABLE.because("line %d has no label. Give it one, or remove it.", row.line());
      }
      cases.add(series(List.of(values.apply(row).toList()), numerals, row.line()));
    }
    return new Archive(cases, rows.stream().map(row -> label(row.cell(column))).toList());
  }

  /** The columns that number or describe the cases, and are no steps. */
  private static List<Integer> remarks(Row header, List<Row> rows) {
    Sheet body = new Sheet(rows, ',');
    return IntStream.range(0, header.cells().size())
        .filter(
            i ->
                ID.matcher(header.cell(i)).matches()
                    || (i == 0 && header.cell(i).isEmpty())
                    || body.mostly(i, cell -> !Numerals.isNumber(cell)))
        .boxed()
        .toList();
  }

  private static Archive ts(String text) {
    Numerals numerals = Numerals.of(Stream.empty(), ',');
    List<Series> cases = new ArrayList<>();
    List<String> labels = new ArrayList<>();
    boolean labelled = false;
    boolean begun = false;
    long number = 0;
    for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
      String line = lines.next().strip();
      number++;
      if (!begun) {
        labelled |= line.matches("(?i)@(class|target)Label\\h+true.*");
        begun = line.equalsIgnoreCase("@data");
      } else if (!line.isEmpty() && !line.startsWith("#")) {
        List<String> parts =
            new ArrayList<>(List.of(STAMPED.matcher(line).replaceAll("$1").split(":", -1)));
        if (labelled) {
          String label = parts.remove(parts.size() - 1).strip();
          if (parts.isEmpty() || label.isEmpty() || label.contains(",")) {
            throw UNREADABLE.because(
                "line %d does not end in a colon and a label. Complete it, or remove it.", number);
          }
          labels.add(label(label));
        }
        cases.add(
            series(
                parts.stream()
                    .map(part -> Arrays.stream(part.split(",", -1)).map(String::strip).toList())
                    .toList(),
                numerals,
                number));
      }
    }
    return new Archive(cases, labels);
  }

  /** Tables pad their shorter cases with missing values, which are cut off again. */
  private static Series series(List<List<String>> channels, Numerals numerals, long line) {
    double[][] values = new double[channels.size()][];
    for (int i = 0; i < values.length; i++) {
      List<String> cells = channels.get(i);
      int end = cells.size();
      while (end > 0 && Numerals.isMissing(cells.get(end - 1))) {
        end--;
      }
      values[i] =
          cells.stream().limit(end).mapToDouble(cell -> numerals.read(cell, line)).toArray();
    }
    try {
      return Series.of(values);
    } catch (Jepa4jException e) {
      throw e.at("line " + line);
    }
  }

  /** The archive's older files write the label 1 as 1.0000000e+00. */
  private static String label(String cell) {
    if (!cell.matches("[-+]?\\d{1,9}[.,]\\d{1,30}([eE][-+]?\\d\\d?)?")) {
      return cell;
    }
    return new java.math.BigDecimal(cell.replace(',', '.')).stripTrailingZeros().toPlainString();
  }
}
