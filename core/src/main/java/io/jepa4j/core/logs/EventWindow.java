package io.jepa4j.core.logs;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A line amid its stream, as the encoder sees it: the distinct events that came before it, oldest
 * first and each with a count, then the line, then the events that followed.
 */
final class EventWindow {

  static final int COUNTS = 6;

  private final int[] codes;

  EventWindow(int[] codes) {
    this.codes = codes;
  }

  static int code(int event, int count) {
    return event * COUNTS + (count <= 4 ? count - 1 : count <= 8 ? 4 : 5);
  }

  int size() {
    return codes.length;
  }

  /** The number, in its log, of the event at a position. */
  int event(int position) {
    return codes[position] / COUNTS;
  }

  int countClass(int position) {
    return codes[position] % COUNTS;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof EventWindow that && Arrays.equals(codes, that.codes);
  }

  @Override
  public int hashCode() {
    int hash = 0;
    for (int code : codes) {
      hash = hash * 0x9E3779B1 + code;
    }
    return hash;
  }
}
