package io.jepa4j.core.series;

import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/** Undoes daylight saving in local times, which repeat an hour in autumn and skip one in spring. */
final class ClockChanges {
  private static final int HOUR = 3600;

  /**
   * A table does not name its zone. Between them, these change at the hours that most others do.
   */
  private static final List<ZoneRules> ZONES =
      Stream.of(
              "Europe/London",
              "Europe/Berlin",
              "Europe/Helsinki",
              "America/New_York",
              "Australia/Sydney",
              "Pacific/Auckland")
          .map(zone -> ZoneId.of(zone).getRules())
          .toList();

  private ClockChanges() {}

  /**
   * The times as a clock that was never changed would have shown them.
   *
   * @param agree whether two rows hold the same values, as they do where exports overlap
   */
  static TimeAxis undone(TimeAxis axis, BiPredicate<Integer, Integer> agree) {
    double[] times = axis.times();
    double step = TimeAxis.medianGap(times);
    if (axis.kind() != TimeAxis.Kind.LOCAL || step == 0 || step > 1.01 * HOUR) {
      return axis;
    }
    int[] order = axis.order();
    boolean backwards = axis.backwards();
    double[] steady = new double[times.length];
    double shift = 0;
    for (int i = 0; i < order.length; ) {
      if (i > 0
          && Math.abs(times[order[i]] - times[order[i - 1]] - step - HOUR) < step / 2
          && transitionsAt(times[order[i - 1]] + step).anyMatch(ZoneOffsetTransition::isGap)) {
        shift -= HOUR;
      }
      int end = i;
      boolean differ = false;
      while (end + 1 < order.length && times[order[end + 1]] - times[order[end]] < step / 2) {
        differ |= !agree.test(order[end], order[end + 1]);
        end += 2;
      }
      double start = times[order[i]];
      boolean putBack =
          end > i
              && Math.abs((end - i) / 2.0 * step - HOUR) < step / 2
              && (differ
                  ? (local(start).getHour() + 1) % 24 <= 4
                  : transitionsAt(start).anyMatch(ZoneOffsetTransition::isOverlap));
      for (int at = i; at < Math.max(end, i + 1); at++) {
        // Of the two rows that show one time, the later in the file belongs to the repeated hour.
        boolean repeated = putBack && (order[at] > order[i + ((at - i) ^ 1)]) != backwards;
        steady[order[at]] = times[order[at]] + shift + (repeated ? HOUR : 0);
      }
      shift += putBack ? HOUR : 0;
      i = Math.max(end, i + 1);
    }
    return new TimeAxis(steady, TimeAxis.Kind.INSTANTS);
  }

  private static Stream<ZoneOffsetTransition> transitionsAt(double seconds) {
    return ZONES.stream().map(zone -> zone.getTransition(local(seconds))).filter(Objects::nonNull);
  }

  private static LocalDateTime local(double seconds) {
    return LocalDateTime.ofEpochSecond(Math.round(seconds), 0, ZoneOffset.UTC);
  }
}
