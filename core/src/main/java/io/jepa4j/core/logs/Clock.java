package io.jepa4j.core.logs;

import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;

/** Puts the records of several files on one timeline, which never runs backwards within a file. */
final class Clock {
  private static final long YEAR = Duration.ofDays(366).toMillis();
  private static final long DAY = Duration.ofDays(1).toMillis();

  private long[] times = new long[16];
  private int size;
  private final Ints fileStarts = new Ints();
  private int file = -1;
  private long last;
  private long shift;

  /** Adds the next record. One without a time takes that of its neighbour. */
  void add(int recordFile, long time) {
    if (recordFile != file) {
      file = recordFile;
      fileStarts.add(size);
      last = Timestamps.UNKNOWN;
      shift = 0;
    }
    if (time != Timestamps.UNKNOWN) {
      if (last == Timestamps.UNKNOWN) {
        Arrays.fill(times, fileStarts.get(fileStarts.size() - 1), size, time);
        last = time;
      }
      long back = last - time - shift;
      // A time without a year starts again at New Year, and one without a date at midnight.
      shift += time < DAY && back > DAY / 2 ? DAY : back > YEAR * 0.9 && back <= YEAR ? YEAR : 0;
      last = Math.max(last, time + shift);
    }
    if (size == times.length) {
      times = Arrays.copyOf(times, size + size / 2);
    }
    times[size++] = last == Timestamps.UNKNOWN ? 0 : last;
  }

  long time(int record) {
    return times[record];
  }

  /** All records by time. At equal times, the file that began earlier comes first. */
  int[] order() {
    record Cursor(int next, int start, int end) {}
    PriorityQueue<Cursor> files =
        new PriorityQueue<>(
            Comparator.<Cursor>comparingLong(cursor -> times[cursor.next])
                .thenComparingLong(cursor -> times[cursor.start])
                .thenComparingInt(Cursor::start));
    for (int i = 0; i < fileStarts.size(); i++) {
      files.add(
          new Cursor(
              fileStarts.get(i),
              fileStarts.get(i),
              i + 1 < fileStarts.size() ? fileStarts.get(i + 1) : size));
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
