package io.jepa4j.core.table;

import io.jepa4j.core.table.Dates.Order;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The dates of a table's rows or a log's records. Whether 01/02/03 starts with the day, the month
 * or the year is decided for a whole file: by which order fits the most dates, and makes them jump
 * least.
 */
public final class DateColumn {
  private static final int ORDERS = Order.values().length;

  /** In days. A date that does not exist speaks against an order more than any jump does. */
  private static final int MAX_JUMP = 366;

  private static final int INVALID_COST = 10 * MAX_JUMP;

  /** [row][order] */
  private int[] days = new int[16 * ORDERS];

  private int size;
  private String last = "";
  private int[] lastDays = Dates.days(last);

  /** Adds the next row's date, without its time of day. */
  public void add(String date) {
    if (!date.equals(last)) {
      last = date;
      lastDays = Dates.days(date);
    }
    if (size * ORDERS == days.length) {
      days = Arrays.copyOf(days, (size + size / 2) * ORDERS);
    }
    System.arraycopy(lastDays, 0, days, size++ * ORDERS, ORDERS);
  }

  /** For each row, the days since 1970, or NaN for what is no date. */
  public double[] days() {
    return days(new int[] {0});
  }

  /**
   * The days of several files, given the first row of each. Where one cannot tell its order, the
   * others do.
   */
  public double[] days(int[] fileStarts) {
    long[] overall = costs(0, size);
    double[] chosen = new double[size];
    for (int file = 0; file < fileStarts.length; file++) {
      int end = file + 1 < fileStarts.length ? fileStarts[file + 1] : size;
      long[] own = costs(fileStarts[file], end);
      int order =
          IntStream.range(0, ORDERS)
              .boxed()
              .min(
                  Comparator.<Integer>comparingLong(each -> own[each])
                      .thenComparingLong(each -> overall[each]))
              .orElseThrow();
      for (int row = fileStarts[file]; row < end; row++) {
        int day = days[row * ORDERS + order];
        chosen[row] = day == Dates.INVALID ? Double.NaN : day;
      }
    }
    return chosen;
  }

  private long[] costs(int from, int to) {
    long[] costs = new long[ORDERS];
    for (int order = 0; order < ORDERS; order++) {
      int previous = Dates.INVALID;
      for (int row = from; row < to; row++) {
        int day = days[row * ORDERS + order];
        if (day == Dates.INVALID) {
          costs[order] += INVALID_COST;
        } else {
          costs[order] +=
              previous == Dates.INVALID ? 0 : Math.min(MAX_JUMP, Math.abs(day - previous));
          previous = day;
        }
      }
    }
    return costs;
  }
}
