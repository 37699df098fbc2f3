package io.jepa4j.core.series;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;

/** Recognises a table that holds several series in one column, told apart by another. */
final class LongTable {
  private static final Pattern ID =
      Pattern.compile(
          "(?i)(.*["
              + " _.])?(id|no|nr|nbr|key|code|name|series|sensor|device|station|store|shop|site|item|sku|meter|host"
              + "|machine|unit|symbol|ticker|field|table|variable)|.*(?-i:I[dD])");

  /** A date repeats beside such a column, which completes the time. */
  private static final Pattern PART_OF_TIME =
      Pattern.compile(
          "(?i)(.*["
              + " _.])?(quarter|month|mon|week|day|hour|hr|he|h|minute|min|second|sec|period|interval)(\\W.*|_.*)?");

  private static final int MAX_SERIES = 100_000;

  private LongTable() {}

  /**
   * Whether a column says which series a row belongs to. Rows of different series then come in
   * bunches, at times much closer than those within a series. A channel with few values, such as a
   * state or the day of the week, has no such bunches.
   *
   * @param ids the column's numbers, or the hashes of its words
   * @param order the rows by time
   */
  static boolean isIdColumn(String name, boolean words, double[] ids, double[] times, int[] order) {
    if (!words
        && (PART_OF_TIME.matcher(name).matches()
            || Arrays.stream(ids).anyMatch(id -> id % 1 != 0))) {
      return false;
    }
    Map<Double, Group> groups = new HashMap<>();
    DoubleStream.Builder within = DoubleStream.builder();
    int repeats = 0;
    for (int row : order) {
      Group group = groups.computeIfAbsent(ids[row], id -> new Group());
      if (groups.size() > Math.min(MAX_SERIES, order.length / 2)) {
        return false;
      }
      if (group.rows++ > 0 && times[row] > group.lastTime) {
        within.add(times[row] - group.lastTime);
      } else if (group.rows > 1) {
        repeats++;
      }
      group.lastTime = times[row];
    }
    double[] gaps = within.build().toArray();
    double close = TimeAxis.median(gaps) / (2 * groups.size());
    int changes = 0;
    int closeChanges = 0;
    int largestBunch = 1;
    for (int i = 1, bunch = 1; i < order.length; i++) {
      boolean changed = ids[order[i]] != ids[order[i - 1]];
      bunch = times[order[i]] - times[order[i - 1]] < close ? bunch + 1 : 1;
      changes += changed ? 1 : 0;
      closeChanges += changed && bunch > 1 ? 1 : 0;
      largestBunch = Math.max(largestBunch, bunch);
    }
    int largestGroup = groups.values().stream().mapToInt(group -> group.rows).max().orElse(0);
    double needed = Math.max(2, 0.6 * (order.length - largestGroup));
    if (ID.matcher(name).matches()) {
      return closeChanges >= needed || (changes >= needed && TimeAxis.mostlyEqual(gaps));
    }
    // Whole readings differ within a bunch too, but take many more values than it has rows.
    return closeChanges >= needed
        && (words || (20 * repeats <= order.length && groups.size() <= 2 * largestBunch));
  }

  private static final class Group {
    int rows;
    double lastTime;
  }
}
