package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Assigns records, in the order of time, to the streams that their key values name. */
final class Sessionizer {
  static final int NO_VALUE = -1;

  /**
   * A run this long is an id that will not be used again, unlike a process number or an address.
   */
  private static final Pattern UNIQUE = Pattern.compile("[0-9A-Za-z]{8}");

  /** One stream. */
  static final class Session {
    final int number;
    String name;

    /** The index of the key that named it; past the last key for a stream of a source. */
    int rank;

    long lastTime;

    Session(int number, String name, int rank) {
      this.number = number;
      this.name = name;
      this.rank = rank;
    }
  }

  private final List<String> labels;
  private final long gapMillis;
  private final @Nullable Session[] current;
  private final int[] uses;
  private final List<Session> sessions = new ArrayList<>();

  /** {@code labels} spell out the numbered values, as in {@code session=7}. */
  Sessionizer(List<String> labels, long gapMillis) {
    this.labels = labels;
    this.gapMillis = gapMillis;
    current = new Session[labels.size()];
    uses = new int[labels.size()];
  }

  List<Session> sessions() {
    return sessions;
  }

  /** The stream of a record, given its value for each key and, last, its source. */
  int assign(int[] values, long time) {
    int source = values.length - 1;
    int rank = 0;
    while (values[rank] == NO_VALUE) {
      rank++;
    }
    Session session = live(values[rank], time);
    for (int lesser = rank + 1; session == null && lesser < source; lesser++) {
      // A connection may be known by its address before it is given an id.
      Session begun = live(values[lesser], time);
      if (begun != null && begun.rank == lesser) {
        session = begun;
        session.rank = rank;
        session.name = name(values[rank]);
      }
    }
    if (session == null) {
      session = new Session(sessions.size(), name(values[rank]), rank);
      sessions.add(session);
    }
    session.lastTime = time;
    for (int key = rank; key < Math.max(source, rank + 1); key++) {
      if (values[key] != NO_VALUE) {
        current[values[key]] = session;
      }
    }
    return session.number;
  }

  private @Nullable Session live(int value, long time) {
    Session session = value == NO_VALUE ? null : current[value];
    return session == null || time - session.lastTime <= gapMillis || isUnique(labels.get(value))
        ? session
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
