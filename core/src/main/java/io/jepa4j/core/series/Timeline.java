package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Gives each row its step: in the order of time, once if it is repeated, and with room for the
 * steps that have no row.
 */
final class Timeline {
  private static final int HOUR = 3600;
  private static final int WEEK_HOURS = 7 * 24;

  /** Hours without a row in any week are a closing time if so many follow one another. */
  private static final int MIN_CLOSED_HOURS = 6;

  /** So many times in a row that have two values each are an overlap, and no slip of a clock. */
  private static final int MIN_OVERLAP = 8;

  private final List<double[]> channels;
  private final int[] lines;
  private final double[] times;
  private final int[] order;
  private final int[] stepOfRow;

  /** {@code lines} has the line of each row. */
  Timeline(TimeAxis written, List<double[]> channels, int[] lines) {
    this.channels = channels;
    this.lines = lines;
    TimeAxis axis = ClockChanges.undone(written, this::agree);
    times = axis.times();
    order = axis.order();
    stepOfRow = new int[times.length];
    BitSet copies = copies();
    double[] gaps =
        IntStream.range(1, order.length)
            .filter(i -> !copies.get(i))
            .mapToDouble(this::gapBefore)
            .toArray();
    double step = TimeAxis.median(gaps);
    // Where most steps would be made up, the times are those of events, not of a clock.
    boolean regular = step > 0 && Arrays.stream(gaps).sum() / step < 2.0 * (gaps.length + 1);
    BitSet closed =
        regular && axis.kind() != TimeAxis.Kind.STEPS ? closedHours(step) : new BitSet();
    for (int i = 1; i < order.length; i++) {
      stepOfRow[order[i]] =
          stepOfRow[order[i - 1]]
              + (copies.get(i) ? 0 : 1 + (regular ? missingBefore(i, step, closed) : 0));
    }
  }

  int steps() {
    return stepOfRow[order[order.length - 1]] + 1;
  }

  /** From a value per row to a value per step. */
  double[] arrange(double[] column) {
    double[] line = new double[steps()];
    Arrays.fill(line, Double.NaN);
    for (int row = 0; row < column.length; row++) {
      line[stepOfRow[row]] = Double.isNaN(column[row]) ? line[stepOfRow[row]] : column[row];
    }
    return line;
  }

  /**
   * The places in the order whose rows repeat the row before them. Neighbouring rows of one time
   * with different values are steps of their own, as under a clock that is coarser than the
   * readings.
   */
  private BitSet copies() {
    int[] repeats = IntStream.range(1, order.length).filter(i -> gapBefore(i) == 0).toArray();
    boolean allAgree = Arrays.stream(repeats).allMatch(i -> agree(order[i - 1], order[i]));
    BitSet copies = new BitSet();
    int pairs = 0;
    for (int n = 0; n < repeats.length; n++) {
      int first = order[repeats[n] - 1];
      int second = order[repeats[n]];
      pairs = n > 0 && repeats[n] == repeats[n - 1] + 2 ? pairs + 1 : 1;
      boolean overlap =
          runInParallel(first, second, 1)
              || runInParallel(first, second, -1)
              || (pairs >= MIN_OVERLAP && 3 * repeats.length <= order.length);
      if (overlap && !agree(first, second)) {
        throw UNREADABLE.because(
            "lines %d and %d have the same time and different values, as if two exports overlap."
                + " Keep one row for each time, or give each series a column of its own.",
            lines[Math.min(first, second)], lines[Math.max(first, second)]);
      }
      copies.set(repeats[n], allAgree || overlap);
    }
    return copies;
  }

  /**
   * Whether two rows of one time lie apart, and their neighbours on one side share another time.
   */
  private boolean runInParallel(int first, int second, int side) {
    return Math.abs(first - second) > 1
        && Math.min(first, second) + side >= 0
        && Math.max(first, second) + side < times.length
        && times[first + side] == times[second + side]
        && times[first + side] != times[first];
  }

  /** A missing value agrees with any. */
  private boolean agree(int row, int other) {
    return channels.stream().noneMatch(values -> Math.abs(values[row] - values[other]) > 0);
  }

  /**
   * The hours of the week that never have a row, such as weekends and nights. It takes two weeks to
   * tell them from an outage, unless they are exactly a weekend.
   */
  private BitSet closedHours(double step) {
    BitSet closed = new BitSet();
    double perDay = TimeAxis.DAY / step;
    if (perDay < 0.99 || Math.abs(perDay - Math.rint(perDay)) > 0.01 * perDay) {
      return closed;
    }
    BitSet open = new BitSet();
    Arrays.stream(times).forEach(time -> open.set(hourOfWeek(time)));
    boolean fortnight = times[order[order.length - 1]] - times[order[0]] >= 14 * TimeAxis.DAY;
    for (int hour : open.stream().toArray()) {
      int next =
          open.nextSetBit(hour + 1) < 0
              ? open.nextSetBit(0) + WEEK_HOURS
              : open.nextSetBit(hour + 1);
      boolean weekend = hour / 24 == 4 && next / 24 == 7;
      if (next - hour >= MIN_CLOSED_HOURS + step / HOUR && (fortnight || weekend)) {
        IntStream.range(hour + 1, next).forEach(each -> closed.set(each % WEEK_HOURS));
      }
    }
    return closed;
  }

  private int missingBefore(int place, double step, BitSet closed) {
    int missing = Math.max(0, (int) Math.round(gapBefore(place) / step) - 1);
    if (missing == 0 || closed.isEmpty()) {
      return missing;
    }
    double last = times[order[place - 1]];
    int open =
        (int)
            IntStream.rangeClosed(1, missing)
                .filter(n -> !closed.get(hourOfWeek(last + n * step)))
                .count();
    // In UTC, daylight saving moves a closing time by an hour.
    return open < missing && open * step <= HOUR ? 0 : open;
  }

  /** From 0 at the start of Monday. 1970 began on a Thursday, and a time may be a little early. */
  private static int hourOfWeek(double seconds) {
    return Math.floorMod((long) Math.floor((seconds + 30) / HOUR) + 3 * 24, WEEK_HOURS);
  }

  private double gapBefore(int place) {
    return times[order[place]] - times[order[place - 1]];
  }
}
