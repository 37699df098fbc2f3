package io.jepa4j.core.series;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Puts rows into the order of their times, and leaves room for the steps that have no row. */
final class Timeline {
  private final int[] stepOfRow;
  private final int steps;

  Timeline(double[] times) {
    // Rows with equal times keep their order, which in a file that starts with the newest is
    // backwards.
    boolean backwards = times[0] > times[times.length - 1];
    int[] order =
        IntStream.range(0, times.length)
            .map(row -> backwards ? times.length - 1 - row : row)
            .boxed()
            .sorted(Comparator.comparingDouble(row -> times[row]))
            .mapToInt(Integer::intValue)
            .toArray();
    double[] gaps =
        IntStream.range(1, order.length)
            .mapToDouble(i -> times[order[i]] - times[order[i - 1]])
            .toArray();
    double usual =
        Arrays.stream(gaps).sorted().skip(Math.max(0, gaps.length - 1) / 2).findFirst().orElse(0);
    // Where most steps would be made up, the times are those of events, not of a clock.
    boolean regular = usual > 0 && Arrays.stream(gaps).sum() / usual < 2.0 * times.length;
    stepOfRow = new int[times.length];
    for (int i = 1; i < order.length; i++) {
      stepOfRow[order[i]] =
          stepOfRow[order[i - 1]]
              + (regular ? Math.max(1, (int) Math.round(gaps[i - 1] / usual)) : 1);
    }
    steps = stepOfRow[order[order.length - 1]] + 1;
  }

  static boolean runsOneWay(double[] times) {
    return IntStream.range(1, times.length).allMatch(i -> times[i] >= times[i - 1])
        || IntStream.range(1, times.length).allMatch(i -> times[i] <= times[i - 1]);
  }

  /** From a value per row to a value per step. */
  double[] arrange(double[] column) {
    double[] line = new double[steps];
    Arrays.fill(line, Double.NaN);
    for (int row = 0; row < column.length; row++) {
      line[stepOfRow[row]] = column[row];
    }
    return line;
  }
}
