package io.jepa4j.core.series;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.ColumnType;
import io.jepa4j.core.table.Numbers;
import io.jepa4j.core.table.Table;
import io.jepa4j.core.table.TextFile;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Tells what kind of series a text holds, and reads a single one. */
public final class SeriesText {
  /** How a file is laid out. */
  public enum Layout {
    /** An {@link Archive} of short series. */
    CASES,
    /** One series, with a step per row. */
    RECORDING
  }

  private static final Pattern JSON_LIST =
      Pattern.compile("\\s*+\\[[\\s\\[]*+([-\\d\\]\"]|null|NaN)");

  private SeriesText() {}

  /** Judges a text by its first lines. Empty if it holds no series. */
  public static Optional<Layout> layout(TextFile text) {
    if (Archive.isTs(text)) {
      return Optional.of(Layout.CASES);
    }
    Table table = table(text);
    List<ColumnType> types = ColumnType.of(table.sample().stream(), table.width());
    if (!types.contains(ColumnType.DATE) && Archive.suits(table, types)) {
      return Optional.of(Layout.CASES);
    }
    return mostlyNumbers(types) ? Optional.of(Layout.RECORDING) : Optional.empty();
  }

  /**
   * Reads a JSON list of steps, a table with a step per row, one line of numbers, or an archive of
   * one case.
   */
  public static Series parse(TextFile text) {
    return parse(text, SeriesLimits.NONE);
  }

  static Series parse(TextFile text, SeriesLimits limits) {
    TextFile.Size size = text.measure(limits.maxCharacters(), SeriesLimits.REMEDY);
    if (JSON_LIST.matcher(text.sample()).lookingAt()) {
      return SeriesJson.read(text, limits);
    }
    if (Archive.isTs(text)) {
      limits.reserve(6 * size.characters());
      return only(Archive.ts(text.read(), limits));
    }
    limits.reserve(Table.heapBytes(text, size));
    Table table = table(text);
    if (table.sample().size() == 1) {
      List<ColumnType> types = ColumnType.of(table.sample().stream(), table.width());
      if (!types.contains(ColumnType.DATE) && mostlyNumbers(types)) {
        return line(table, limits);
      }
    }
    return StepTable.read(table, limits);
  }

  /** The sample may have cut the line short. */
  private static Series line(Table table, SeriesLimits limits) {
    try (Stream<Table.Row> rows = table.rows()) {
      Iterator<Table.Row> each = rows.iterator();
      Table.Row row = each.next();
      if (each.hasNext()) {
        return StepTable.read(table, limits);
      }
      limits.admit(row.cells().size(), 1);
      Numbers numbers = table.numbers(column -> true);
      return Series.of(
          row.cells().stream().mapToDouble(cell -> numbers.read(cell, row.line())).toArray());
    }
  }

  static Table table(TextFile text) {
    return Table.of(text).where(row -> !row.isComment());
  }

  /** Whether numbers and dates fill more of a table than words do. */
  private static boolean mostlyNumbers(List<ColumnType> types) {
    int numbers = Collections.frequency(types, ColumnType.NUMBER);
    return numbers > 0
        && numbers + (types.contains(ColumnType.DATE) ? 1 : 0)
            > Collections.frequency(types, ColumnType.TEXT);
  }

  private static Series only(Archive archive) {
    if (archive.cases().size() > 1) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "the file holds %d cases, and an input is one. Send each as an input of its own.",
          archive.cases().size());
    }
    return archive.cases().get(0);
  }
}
