package io.jepa4j.core.logs;

import io.jepa4j.core.table.DateColumn;
import java.time.Duration;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Puts the records of several files on one timeline, which never runs backwards within a file. */
final class RecordTimes {
  private static final long YEAR = Duration.ofDays(366).toMillis();
  private static final long DAY = Duration.ofDays(1).toMillis();

  private static final long UNKNOWN = Long.MIN_VALUE;

  /** Until {@link #order} has read the dates, these are only the times of day. */
  private long[] times = new long[16];

  private final DateColumn dates = new DateColumn();
  private final BitSet dated = new BitSet();
  private final Ints fileStarts = new Ints();
  private int size;
  private int file = -1;

  /** Adds the next record. One without a time takes that of its neighbour. */
  void add(int recordFile, Timestamps.@Nullable Found time) {
    if (recordFile != file) {
      file = recordFile;
      fileStarts.add(size);
    }
    if (size == times.length) {
      times = Arrays.copyOf(times, size + size / 2);
    }
    dates.add(time == null ? "" : time.date());
    dated.set(size, time != null && !time.written().isEmpty());
    times[size++] = time == null ? UNKNOWN : time.millis();
  }

  /**
   * Gives one file's records their full times. A date that does not exist is that of the line
   * before.
   */
  private void resolve(double[] days, int start, int end) {
    long day = 0;
    long last = UNKNOWN;
    long shift = 0;
    for (int record = start; record < end; record++) {
      if (times[record] != UNKNOWN) {
        day = Double.isNaN(days[record]) ? day : (long) days[record];
        long time = times[record] + (dated.get(record) ? day * DAY : 0);
        if (last == UNKNOWN) {
          Arrays.fill(times, start, record, time);
          last = time;
        }
        long back = last - time - shift;
        // A time without a year starts again at New Year, and one without a date at midnight.
        shift += time < DAY && back > DAY / 2 ? DAY : back > YEAR * 0.9 && back <= YEAR ? YEAR : 0;
        last = Math.max(last, time + shift);
      }
      times[record] = last == UNKNOWN ? 0 : last;
    }
  }

  long time(int record) {
    return times[record];
  }

  /**
   * All records by time. At equal times, the file that began earlier comes first. Call it once,
   * last.
   */
  int[] order() {
    record Cursor(int next, int start, int end) {}
    PriorityQueue<Cursor> files =
        new PriorityQueue<>(
            Comparator.<Cursor>comparingLong(cursor -> times[cursor.next])
                .thenComparingLong(cursor -> times[cursor.start])
                .thenComparingInt(Cursor::start));
    int[] starts = IntStream.range(0, fileStarts.size()).map(fileStarts::get).toArray();
    double[] days = dates.days(starts);
    for (int i = 0; i < starts.length; i++) {
      int end = i + 1 < starts.length ? starts[i + 1] : size;
      resolve(days, starts[i], end);
      files.add(new Cursor(starts[i], starts[i], end));
    }
    int[] order = new int[size];
    for (int i = 0; i < size; i++) {
      Cursor first = files.remove();
      order[i] = first.next;
      if (first.next + 1 < first.end) {
        files.add(new Cursor(first.next + 1, first.start, first.end));
      }
    }
    return order;
  }
}
