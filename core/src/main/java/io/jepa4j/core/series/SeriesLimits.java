package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;

import io.jepa4j.core.input.InputLimits;
import java.util.function.LongConsumer;

/**
 * How large a series may be. A reader counts first, and asks here before it takes the memory.
 *
 * @param memory is told of the heap that is about to be taken
 */
record SeriesLimits(long maxCharacters, long maxCells, int maxColumns, LongConsumer memory) {
  static final String REMEDY =
      "Send fewer steps or channels at a time: a forecast needs only the last steps.";

  /** For training data, which only the heap limits. */
  static final SeriesLimits NONE =
      new SeriesLimits(Long.MAX_VALUE, Integer.MAX_VALUE - 8, Integer.MAX_VALUE, bytes -> {});

  private static final long MAX_CHARACTERS = 64_000_000;
  private static final long MAX_CELLS = 2_000_000;
  private static final int MAX_COLUMNS = 2048;

  /** A value as it was read, in its step, standardised, and in a passing copy. */
  private static final long BYTES_PER_VALUE = 4 * Double.BYTES;

  /**
   * For one input of a model, which may always have the model's own channels, and times beside
   * them.
   */
  static SeriesLimits ofInput(int modelChannels, InputLimits limits) {
    return new SeriesLimits(
        MAX_CHARACTERS, MAX_CELLS, Math.max(MAX_COLUMNS, modelChannels + 8), limits::reserve);
  }

  /** Refuses a table of this size, or reserves the heap for its values. */
  void admit(long rows, long columns) {
    check(rows, columns);
    reserveValues(rows * columns);
  }

  void check(long rows, long columns) {
    if (columns > maxColumns) {
      throw TOO_LARGE.because(
          "the series has %,d columns, and the limit is %,d. Give a step per row, and send fewer"
              + " channels at a time.",
          columns, maxColumns);
    }
    if (rows * columns > maxCells) {
      throw TOO_LARGE.because(
          "the series has over %,d cells, counting rows times columns. %s", maxCells, REMEDY);
    }
  }

  void reserveValues(long values) {
    reserve(BYTES_PER_VALUE * values);
  }

  void reserve(long bytes) {
    memory.accept(bytes);
  }
}
