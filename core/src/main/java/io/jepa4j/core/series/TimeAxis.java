package io.jepa4j.core.series;

import io.jepa4j.core.table.DateColumn;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * When each row of a table was recorded.
 *
 * @param times seconds since 1970, or for {@link Kind#STEPS} in any unit
 */
@SuppressWarnings("ArrayRecordComponent")
record TimeAxis(double[] times, Kind kind) {
  static final int DAY = 86_400;

  /** What a column of numbers is called when it counts the steps. */
  private static final Pattern COUNTER =
      Pattern.compile(
          "(?i)(t|ds|date|datum|time|date.?time|time.?stamp|epoch|year|step)([ _]?\\(.*\\)|_m?s)?");

  /** These count the steps only if they never start again. Otherwise they are channels. */
  private static final Pattern CYCLIC =
      Pattern.compile("(?i)(month|week|day|hour|period)([ _]?\\(.*\\)|_m?s)?");

  /** The index of a data frame, whose name may be empty. */
  private static final Pattern INDEX = Pattern.compile("(?i)|index|unnamed: 0");

  private static final Pattern SUGGESTS_TIME =
      Pattern.compile(
          "(?i)time|stamp|epoch|unix|date|clock|when|created|utc|(^|[_ ])(ts?|dt|at|ms)$");
  private static final Pattern SUGGESTS_DATE = Pattern.compile("(?i)dat|day|time|^ds$");

  /** From 1980 to 2100, in seconds. */
  private static final double MIN_EPOCH = 3.15e8;

  private static final double MAX_EPOCH = 4.11e9;

  /** The number that spreadsheets give the first day of 1970. */
  private static final int SERIAL_1970 = 25_569;

  /** What the times are. */
  enum Kind {
    STEPS,
    /** As a wall clock showed them, which may have been put forward or back. */
    LOCAL,
    INSTANTS
  }

  /**
   * The axis that a column of seconds, milliseconds or finer since 1970 makes. A large reading has
   * such values too, so they must also be evenly spaced, or else in order and named or placed as
   * times are.
   */
  static Optional<TimeAxis> ofEpoch(String name, boolean firstColumn, double[] values) {
    double[] known = Arrays.stream(values).filter(Double::isFinite).toArray();
    for (double unit : new double[] {1, 1e3, 1e6, 1e9}) {
      if (known.length > 1
          && Arrays.stream(known)
              .allMatch(value -> value > MIN_EPOCH * unit && value < MAX_EPOCH * unit)) {
        boolean times =
            (known.length > 3 && evenlySpaced(known))
                || (mostlyOneWay(known)
                    && (SUGGESTS_TIME.matcher(name).find()
                        || (firstColumn && known[0] > 1e9 * unit)));
        return times
            ? Optional.of(
                new TimeAxis(
                    Arrays.stream(values).map(value -> value / unit).toArray(), Kind.INSTANTS))
            : Optional.empty();
      }
    }
    return Optional.empty();
  }

  /**
   * The axis that a column makes by its name. 20240131 is a date, and so is a spreadsheet's 45322.
   */
  static Optional<TimeAxis> ofCounter(String name, double[] values) {
    boolean counter = COUNTER.matcher(name).matches();
    if (!(counter || CYCLIC.matcher(name).matches() || INDEX.matcher(name).matches())
        || Arrays.stream(values).anyMatch(Double::isNaN)
        || !(minorityDirection(values) == 0
            || (counter && mostlyOneWay(values) && evenlySpaced(values)))) {
      return Optional.empty();
    }
    if (SUGGESTS_DATE.matcher(name).find()
        && Arrays.stream(values).allMatch(value -> value > SERIAL_1970 && value < 2 * SERIAL_1970)
        && medianGap(values) <= 7) {
      return Optional.of(
          new TimeAxis(
              Arrays.stream(values).map(value -> (value - SERIAL_1970) * DAY).toArray(),
              Kind.LOCAL));
    }
    if (Arrays.stream(values).allMatch(value -> value % 1 == 0 && value > 19e6 && value < 21e6)) {
      DateColumn dates = new DateColumn();
      Arrays.stream(values).forEach(value -> dates.add(Long.toString((long) value)));
      double[] times = Arrays.stream(dates.days()).map(day -> day * DAY).toArray();
      if (Arrays.stream(times).noneMatch(Double::isNaN)) {
        return Optional.of(new TimeAxis(times, Kind.LOCAL));
      }
    }
    return Optional.of(new TimeAxis(values, Kind.STEPS));
  }

  /**
   * Whether a column numbers the rows of a data frame. It starts again where frames were joined.
   */
  static boolean isIndex(String name, double[] values) {
    return INDEX.matcher(name).matches()
        && mostlyOneWay(values)
        && Arrays.stream(values).allMatch(value -> value % 1 == 0);
  }

  boolean varies() {
    return Arrays.stream(times).anyMatch(time -> time != times[0]);
  }

  /**
   * Whether two axes tell the same times, but for a time zone or a date that lacks its time of day.
   */
  boolean matches(TimeAxis other) {
    return IntStream.range(0, times.length)
        .allMatch(row -> Math.abs(times[row] - other.times[row]) < 2 * DAY);
  }

  /**
   * The rows by time. Those of equal times keep their order, which is backwards in a file that
   * starts with the newest.
   */
  int[] order() {
    int last = times.length - 1;
    boolean backwards = backwards();
    int[] rows = IntStream.rangeClosed(0, last).map(row -> backwards ? last - row : row).toArray();
    return minorityDirection(times) == 0
        ? rows
        : Arrays.stream(rows)
            .boxed()
            .sorted(Comparator.comparingDouble(row -> times[row]))
            .mapToInt(row -> row)
            .toArray();
  }

  boolean backwards() {
    return steps(times, -1) > steps(times, 1);
  }

  /** The usual distance between neighbouring distinct values, or 0 if all are equal. */
  static double medianGap(double[] values) {
    return median(gaps(values));
  }

  static double median(double[] values) {
    return Arrays.stream(values)
        .sorted()
        .skip(Math.max(0, values.length - 1) / 2)
        .findFirst()
        .orElse(0);
  }

  /** Whether most of some gaps are about as long as the usual one. */
  static boolean mostlyEqual(double[] gaps) {
    double usual = median(gaps);
    return gaps.length > 0
        && Arrays.stream(gaps).filter(gap -> Math.abs(gap - usual) <= 0.05 * usual).count()
            >= 0.7 * gaps.length;
  }

  private static boolean evenlySpaced(double[] values) {
    double[] gaps = gaps(values);
    // A rounded reading is evenly spaced too, but it goes up and down, and comes back to each
    // value.
    return mostlyEqual(gaps) && (mostlyOneWay(values) || gaps.length >= 0.9 * (values.length - 1));
  }

  private static double[] gaps(double[] values) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    return IntStream.range(1, sorted.length)
        .mapToDouble(i -> sorted[i] - sorted[i - 1])
        .filter(gap -> gap > 0)
        .toArray();
  }

  private static boolean mostlyOneWay(double[] values) {
    long changes = steps(values, 1) + steps(values, -1);
    return changes > 0 && minorityDirection(values) <= Math.max(changes > 3 ? 1 : 0, changes / 10);
  }

  /** How many steps go against the direction of most. */
  private static long minorityDirection(double[] values) {
    return Math.min(steps(values, 1), steps(values, -1));
  }

  private static long steps(double[] values, int sign) {
    return IntStream.range(1, values.length)
        .filter(i -> sign * (values[i] - values[i - 1]) > 0)
        .count();
  }
}
