package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.ColumnType;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.Table.Row;
import io.jepa4j.core.table.TextFile;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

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

  private static final Pattern FLOAT =
      Pattern.compile("[-+]?\\d{1,9}(?:[.,]\\d{0,30}(?:[eE][-+]?0?\\d\\d?)?|[eE][-+]0?\\d\\d?)");
  private static final String[] LABEL_NAMES = {"label", "class", "target"};

  /** A narrower table is more likely a recording. */
  private static final int MIN_STEPS = 12;

  public Archive {
    cases = List.copyOf(cases);
    labels = List.copyOf(labels);
    if (cases.isEmpty()) {
      throw UNREADABLE.because(
          "there are no cases. Give one per line: its label, and then its values.");
    }
  }

  public static Archive parse(TextFile text) {
    return parse(text, first -> first.column(LABEL_NAMES));
  }

  /**
   * Reads an archive whose labels are in the column that {@code labelColumn} finds in a table's
   * first row. If it returns -1, they are in the first.
   */
  public static Archive parse(TextFile text, ToIntFunction<Row> labelColumn) {
    return isTs(text)
        ? ts(text.read(), SeriesLimits.NONE)
        : table(SeriesText.table(text).where(Archive::isLong), labelColumn);
  }

  static boolean isTs(TextFile text) {
    return TS_START.matcher(text.sample()).find();
  }

  /**
   * Whether a table is wide, and has a column of labels: one so named, or a first one with few
   * values.
   */
  static boolean suits(Table table, List<ColumnType> types) {
    List<Row> rows = table.where(Archive::isLong).sample();
    if (types.size() <= MIN_STEPS
        || rows.size() < 2
        || types.get(types.size() / 2) != ColumnType.NUMBER) {
      return false;
    }
    if (rows.get(0).column(LABEL_NAMES) >= 0) {
      return true;
    }
    if (!Numbers.isNumber(rows.get(0).cell(1)) && !Numbers.isMissing(rows.get(0).cell(1))) {
      return false;
    }
    List<String> labels = rows.stream().map(row -> label(row.cell(0))).distinct().toList();
    return labels.size() < rows.size()
        && labels.stream()
            .allMatch(label -> !Numbers.isNumber(label) || label.matches("-?\\d{1,3}"));
  }

  /** Whether a row is a case or a header, and not a title. */
  private static boolean isLong(Row row) {
    return row.filled() > 2 || Numbers.isNumber(row.cell(1));
  }

  private static Archive table(Table all, ToIntFunction<Row> labelColumn) {
    Row first = all.sample().stream().findFirst().orElse(Table.NO_HEADER);
    int named = labelColumn.applyAsInt(first);
    int column = Math.max(0, named);
    // A header's name for the labels is the label of no case.
    boolean headed =
        named >= 0
            && !Numbers.isNumber(first.cell(column))
            && all.where(row -> row.cell(column).equals(first.cell(column))).toList().size() == 1;
    Table body =
        headed ? withoutTotal(all.under(first)) : all.numberedHeader().map(all::under).orElse(all);
    BitSet aside = headed ? remarks(body) : new BitSet();
    aside.set(column);
    Numbers numbers = body.numbers(i -> !aside.get(i));
    List<Series> cases = new ArrayList<>();
    List<String> labels = new ArrayList<>();
    body.forEach(
        row -> {
          if (row.cell(column).isEmpty()) {
            throw UNREADABLE.because(
                "line %d has no label. Give it one, or remove it.", row.line());
          }
          List<String> steps =
              IntStream.range(0, row.cells().size())
                  .filter(i -> !aside.get(i))
                  .mapToObj(row::cell)
                  .toList();
          cases.add(series(List.of(steps), numbers, row.line()));
          labels.add(label(row.cell(column)));
        });
    return new Archive(cases, labels);
  }

  /** A total is the last row, and the only one of its name. */
  private static Table withoutTotal(Table body) {
    List<Row> totals = body.where(Row::isTotal).toList();
    boolean last =
        totals.size() == 1
            && body.where(row -> row.line() > totals.get(0).line()).toList().isEmpty();
    return last ? body.where(row -> row.line() < totals.get(0).line()) : body;
  }

  /** The columns that number or describe the cases, and are no steps. */
  private static BitSet remarks(Table body) {
    Row header = body.header();
    List<ColumnType> types = ColumnType.of(body.sample().stream(), header.cells().size());
    BitSet remarks = new BitSet();
    for (int i = 0; i < types.size(); i++) {
      remarks.set(
          i,
          ID.matcher(header.cell(i)).matches()
              || (i == 0 && header.cell(i).isEmpty())
              || (types.get(i) != ColumnType.NUMBER && types.get(i) != ColumnType.EMPTY));
    }
    return remarks;
  }

  static Archive ts(String text, SeriesLimits limits) {
    // Each value is a string on the way, and each line may be a case.
    long values = text.chars().filter(c -> c == ',' || c == ':' || c == '\n').count();
    limits.check(values, 1);
    limits.reserve(56 * values + 200 * text.lines().count());
    Numbers numbers = Numbers.withPoint();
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
        limits.admit(
            parts.stream()
                .mapToLong(part -> 1 + part.chars().filter(c -> c == ',').count())
                .max()
                .orElse(0),
            parts.size());
        cases.add(
            series(
                parts.stream()
                    .map(part -> Arrays.stream(part.split(",", -1)).map(String::strip).toList())
                    .toList(),
                numbers,
                number));
      }
    }
    return new Archive(cases, labels);
  }

  /** Tables pad their shorter cases with missing values, which are cut off again. */
  private static Series series(List<List<String>> channels, Numbers numbers, long line) {
    double[][] values = new double[channels.size()][];
    for (int i = 0; i < values.length; i++) {
      List<String> cells = channels.get(i);
      int end = cells.size();
      while (end > 0 && Numbers.isMissing(cells.get(end - 1))) {
        end--;
      }
      values[i] = cells.stream().limit(end).mapToDouble(cell -> numbers.read(cell, line)).toArray();
    }
    try {
      return Series.of(values);
    } catch (Jepa4jException e) {
      throw e.at("line " + line);
    }
  }

  /** The archive's older files write the label 1 as 1.0000000e+00, or 1.0000000e+000. */
  private static String label(String cell) {
    if (!FLOAT.matcher(cell).matches()) {
      return cell;
    }
    return new java.math.BigDecimal(cell.replace(',', '.')).stripTrailingZeros().toPlainString();
  }
}
