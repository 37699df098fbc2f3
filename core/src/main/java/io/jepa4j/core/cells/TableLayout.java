package io.jepa4j.core.cells;

import io.jepa4j.core.table.Table;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * How a table was saved, judged by its start.
 *
 * @param header the line that it starts on, after any title
 */
record TableLayout(char delimiter, long header) {
  private static final int LINES = 50;

  /**
   * Takes the delimiter that gives the most rows of one width. Commas come last, since they may be
   * decimal.
   */
  static Optional<TableLayout> of(String text) {
    String start = text.lines().limit(LINES).collect(Collectors.joining("\n"));
    TableLayout best = null;
    long most = 0;
    for (char delimiter : List.of('\t', ';', '|', ',', ' ')) {
      List<Table.Row> rows = Table.parse(start, delimiter);
      int width = Table.commonestWidth(rows.stream().filter(row -> row.cells().size() > 1));
      // R leaves out the header of the row names. A title fills a cell or two, and a spreadsheet
      // pads it with empty ones.
      List<Table.Row> full =
          rows.stream()
              .filter(
                  row ->
                      width > 1
                          && row.cells().size() >= width - 1
                          && !row.cell(0).startsWith("# ")
                          && (filled(row) > Math.max(1, width / 2)
                              || (width == 2 && row.cells().size() == 2 && row.cell(0).isEmpty())))
              .toList();
      if (full.size() > most && (delimiter != ' ' || best == null)) {
        most = full.size();
        best = new TableLayout(delimiter, full.get(0).line());
      }
    }
    return Optional.ofNullable(best);
  }

  /** The header, and the rows after it. */
  List<Table.Row> rows(String text) {
    return Table.parse(text, delimiter).stream().filter(row -> row.line() >= header).toList();
  }

  private static long filled(Table.Row row) {
    return row.cells().stream().filter(cell -> !cell.isEmpty()).count();
  }
}
