package io.jepa4j.trainer.text;

import de.siegmar.fastcsv.reader.CsvReader;
import io.jepa4j.core.table.Table;
import java.io.Reader;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The rows of a table as a spreadsheet saves it, without any title and blank rows. */
final class DelimitedRows {
  private DelimitedRows() {}

  /**
   * Sentences hold commas, so the delimiter is the one that gives most of the {@code start} the
   * same number of cells.
   */
  static Iterator<Table.Row> of(Reader text, List<String> start) {
    String sample = String.join("\n", start);
    char delimiter =
        Stream.of('\t', ',', ';', '|')
            .max(Comparator.comparingDouble(each -> regularity(Table.parse(sample, each))))
            .orElseThrow();
    List<Table.Row> rows = Table.parse(sample, delimiter);
    // One column of sentences that nobody quoted is not cut at all.
    boolean cut = regularity(rows) > 0.6;
    return CsvReader.builder().fieldSeparator(cut ? delimiter : '\u001F').ofCsvRecord(text).stream()
        .map(
            row ->
                new Table.Row(
                    row.getStartingLineNumber(),
                    row.getFields().stream().map(Table::clean).toList()))
        .filter(row -> filled(row) > 0)
        .dropWhile(row -> cut && (filled(row) < 2 || row.cell(0).startsWith("#")))
        .iterator();
  }

  /** The share of the rows that have the commonest number of cells, where that is two or more. */
  private static double regularity(List<Table.Row> rows) {
    Map<Integer, Long> widths =
        rows.stream()
            .filter(row -> filled(row) > 1)
            .collect(Collectors.groupingBy(row -> row.cells().size(), Collectors.counting()));
    return widths.isEmpty() ? 0 : (double) Collections.max(widths.values()) / rows.size();
  }

  private static long filled(Table.Row row) {
    return row.cells().stream().filter(cell -> !cell.isEmpty()).count();
  }
}
