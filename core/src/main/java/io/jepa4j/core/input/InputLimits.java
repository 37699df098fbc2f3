package io.jepa4j.core.input;

import io.jepa4j.core.text.Truncation;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * How much of an input may be decoded.
 *
 * @param truncation the side on which a text that is too long is cut; null refuses it
 * @param abandoned says that nobody waits for the result any more, which ends a long decoding
 * @param memory see {@link #reserve}
 */
public record InputLimits(
    long maxPixels,
    double maxVideoSeconds,
    int maxTokens,
    @Nullable Truncation truncation,
    BooleanSupplier abandoned,
    LongConsumer memory) {
  public static final long DEFAULT_MAX_PIXELS = 120_000_000;
  public static final double DEFAULT_MAX_VIDEO_SECONDS = 4 * 3600;

  /** For the user's own files: videos may be of any length, and long texts lose their end. */
  public static final InputLimits LOCAL = of(DEFAULT_MAX_PIXELS, Double.MAX_VALUE);

  /** Limits on pictures and videos alone. */
  public static InputLimits of(long maxPixels, double maxVideoSeconds) {
    return new InputLimits(
        maxPixels, maxVideoSeconds, Integer.MAX_VALUE, Truncation.RIGHT, () -> false, bytes -> {});
  }

  /** These limits, with the heap that readers {@link #reserve} counted by a budget. */
  public InputLimits countedBy(LongConsumer budget) {
    return new InputLimits(maxPixels, maxVideoSeconds, maxTokens, truncation, abandoned, budget);
  }

  /**
   * Counts heap that a reader is about to take, until the input is closed. Calls add up. One may
   * wait for room, or throw to refuse the input.
   */
  public void reserve(long bytes) {
    memory.accept(bytes);
  }
}
