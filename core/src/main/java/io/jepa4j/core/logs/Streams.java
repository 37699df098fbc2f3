package io.jepa4j.core.logs;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** The streams of a log, each a list of its records in the order of time. */
public final class Streams {
  private final List<String> names;
  private final int[] streamOf;
  private final int[] starts;
  private final int[] members;
  private final BitSet open = new BitSet();
  private final int latest;

  /** {@code order} lists all records by time. */
  Streams(List<String> names, int[] streamOf, int[] order) {
    this.names = names;
    this.streamOf = streamOf;
    latest = order[order.length - 1];
    starts = new int[names.size() + 1];
    Arrays.stream(streamOf).forEach(stream -> starts[stream + 1]++);
    Arrays.parallelPrefix(starts, Integer::sum);
    members = new int[streamOf.length];
    int[] filled = new int[names.size()];
    int[] lastSeen = new int[names.size()];
    int[] longestWait = new int[names.size()];
    for (int i = 0; i < order.length; i++) {
      int stream = streamOf[order[i]];
      if (filled[stream] > 0) {
        longestWait[stream] = Math.max(longestWait[stream], i - lastSeen[stream]);
      }
      lastSeen[stream] = i;
      members[starts[stream] + filled[stream]++] = order[i];
    }
    int[] waits =
        IntStream.range(0, size())
            .filter(this::isKeyed)
            .map(s -> longestWait[s])
            .sorted()
            .toArray();
    int usualWait = waits.length < 2 ? 0 : waits[waits.length * 9 / 10];
    for (int stream = 0; stream < size(); stream++) {
      open.set(stream, !isKeyed(stream) || order.length - lastSeen[stream] <= usualWait);
    }
  }

  public int size() {
    return names.size();
  }

  /**
   * Its key and value, as in {@code session=7}, numbered if the value has named a stream before.
   */
  public String name(int stream) {
    return names.get(stream);
  }

  /** Whether a value ties its lines together, rather than only their source and time. */
  public boolean isKeyed(int stream) {
    return !names.get(stream).startsWith(LogParser.SOURCE);
  }

  /**
   * Whether a stream fell silent for longer than streams usually do before the log ended. One that
   * the end of the log cut off has not ended.
   */
  public boolean hasEnded(int stream) {
    return !open.get(stream);
  }

  public int of(int record) {
    return streamOf[record];
  }

  public int[] records(int stream) {
    return Arrays.copyOfRange(members, starts[stream], starts[stream + 1]);
  }

  /** The record with the latest time. */
  public int latest() {
    return latest;
  }
}
