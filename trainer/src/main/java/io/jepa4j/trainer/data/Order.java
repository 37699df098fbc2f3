package io.jepa4j.trainer.data;

/**
 * Which inputs each step takes. It depends on nothing but the step, so resuming replays nothing.
 */
public interface Order {
  int[] batch(int step, int batchSize);
}
