package io.jepa4j.core.table;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The rows of a delimited text, with their cells trimmed and blank rows dropped. */
public final class Table {
  public static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');

  /** A row, and the line that it starts on. */
  public record Row(long line, List<String> cells) {
    /** Empty beyond the row's end. */
    public String cell(int column) {
      return column >= 0 && column < cells.size() ? cells.get(column) : "";
    }

    /** The first column that has one of these names, whatever its case, or -1. */
    public int column(String... names) {
      for (String name : names) {
        for (int i = 0; i < cells.size(); i++) {
          if (cells.get(i).equalsIgnoreCase(name)) {
            return i;
          }
        }
      }
      return -1;
    }
  }

  private Table() {}

  /** No rows if the text is not a table with this delimiter. */
  public static List<Row> parse(String text, char delimiter) {
    try (var reader = CsvReader.builder().fieldSeparator(delimiter).ofCsvRecord(text)) {
      return reader.stream()
          .map(
              record ->
                  new Row(
                      record.getStartingLineNumber(),
                      record.getFields().stream().map(Table::clean).toList()))
          .filter(row -> !String.join("", row.cells()).isEmpty())
          .toList();
    } catch (CsvParseException | IOException notThisDelimiter) {
      return List.of();
    }
  }

  /** The number of cells that most rows have: the larger in a tie, and 0 for no rows. */
  public static int commonestWidth(Stream<Row> rows) {
    return rows
        .collect(
            Collectors.groupingBy(row -> row.cells().size(), TreeMap::new, Collectors.counting()))
        .descendingMap()
        .entrySet()
        .stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  /** A quote after a space is not one to a CSV parser, but it is to the person who typed it. */
  public static String clean(String cell) {
    String bare = cell.replace('\u00A0', ' ').strip();
    return bare.length() > 1 && bare.startsWith("\"") && bare.endsWith("\"")
        ? bare.substring(1, bare.length() - 1)
        : bare;
  }
}
