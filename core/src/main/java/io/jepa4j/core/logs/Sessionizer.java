package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Deals records, in the order of time, to the streams that their key values name. */
final class Sessionizer {
  static final int NO_VALUE = -1;

  /**
   * A run this long is an id that will not be used again, unlike a process number or an address.
   */
  private static final Pattern UNIQUE = Pattern.compile("[0-9A-Za-z]{8}");

  /** One stream. */
  static final class Strand {
    final int number;
    String name;

    /** The index of the key that named it; past the last key for a stream of a source. */
    int rank;

    long lastTime;

    Strand(int number, String name, int rank) {
      this.number = number;
      this.name = name;
      this.rank = rank;
    }
  }

  private final List<String> labels;
  private final long gapMillis;
  private final @Nullable Strand[] current;
  private final int[] uses;
  private final List<Strand> strands = new ArrayList<>();

  /** {@code labels} spell out the numbered values, as in {@code session=7}. */
  Sessionizer(List<String> labels, long gapMillis) {
    this.labels = labels;
    this.gapMillis = gapMillis;
    current = new Strand[labels.size()];
    uses = new int[labels.size()];
  }

  List<Strand> strands() {
    return strands;
  }

  /** The stream of a record, given its value for each key and, last, its source. */
  int deal(int[] values, long time) {
    int source = values.length - 1;
    int rank = 0;
    while (values[rank] == NO_VALUE) {
      rank++;
    }
    Strand strand = live(values[rank], time);
    for (int lesser = rank + 1; strand == null && lesser < source; lesser++) {
      // A connection may be known by its address before it is given an id.
      Strand begun = live(values[lesser], time);
      if (begun != null && begun.rank == lesser) {
        strand = begun;
        strand.rank = rank;
        strand.name = name(values[rank]);
      }
    }
    if (strand == null) {
      strand = new Strand(strands.size(), name(values[rank]), rank);
      strands.add(strand);
    }
    strand.lastTime = time;
    for (int key = rank; key < Math.max(source, rank + 1); key++) {
      if (values[key] != NO_VALUE) {
        current[values[key]] = strand;
      }
    }
    return strand.number;
  }

  private @Nullable Strand live(int value, long time) {
    Strand strand = value == NO_VALUE ? null : current[value];
    return strand == null || time - strand.lastTime <= gapMillis || isUnique(labels.get(value))
        ? strand
        : null;
  }

  private static boolean isUnique(String label) {
    return !label.startsWith(LogParser.SOURCE)
        && UNIQUE.matcher(label).find(label.indexOf('=') + 1);
  }

  private String name(int value) {
    return labels.get(value) + (++uses[value] == 1 ? "" : " #" + uses[value]);
  }
}
