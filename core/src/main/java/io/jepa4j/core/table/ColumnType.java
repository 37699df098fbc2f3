package io.jepa4j.core.table;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** What most of a column's values are. Missing values do not count. */
public enum ColumnType {
  EMPTY,
  NUMBER,
  DATE,
  TIME_OF_DAY,
  TEXT;

  /** The type of each of the first columns. */
  public static List<ColumnType> of(Stream<Table.Row> rows, int width) {
    Tally[] tallies = Stream.generate(Tally::new).limit(width).toArray(Tally[]::new);
    rows.forEach(
        row -> {
          for (int column = 0; column < Math.min(width, row.cells().size()); column++) {
            tallies[column].add(row.cell(column));
          }
        });
    return Arrays.stream(tallies).map(Tally::type).toList();
  }

  /**
   * Dates are slow to recognise, so ever fewer cells are tried, and each stands for those after it.
   */
  private static final class Tally {
    private long numbers;
    private long dates;
    private long times;
    private long others;
    private long nextTried;
    private ColumnType lastTried = TEXT;

    void add(String cell) {
      if (Numbers.isNumber(cell)) {
        numbers++;
      } else if (!Numbers.isMissing(cell)) {
        if (others++ == nextTried) {
          nextTried += 1 + others / 8;
          lastTried = Dates.isDate(cell) ? DATE : Dates.isTimeOfDay(cell) ? TIME_OF_DAY : TEXT;
        }
        dates += lastTried == DATE ? 1 : 0;
        times += lastTried == TIME_OF_DAY ? 1 : 0;
      }
    }

    ColumnType type() {
      long all = numbers + others;
      if (2 * numbers >= all) {
        return all == 0 ? EMPTY : NUMBER;
      }
      return 2 * dates >= all ? DATE : 2 * times >= all ? TIME_OF_DAY : TEXT;
    }
  }
}
