package io.jepa4j.trainer.data;

/**
 * The order of inputs in a run: every epoch is a new permutation, and batches run across epochs.
 */
public final class Shuffle implements Order {
  private final int size;
  private final Seeds seeds;
  private long epoch = -1;
  private int[] order = {};

  public Shuffle(int size, Seeds seeds) {
    this.size = size;
    this.seeds = seeds;
  }

  @Override
  public synchronized int[] batch(int step, int batchSize) {
    int[] indices = new int[batchSize];
    for (int i = 0; i < batchSize; i++) {
      long position = (long) step * batchSize + i;
      if (position / size != epoch) {
        epoch = position / size;
        order = Seeds.permutation(size, seeds.stream("order", epoch));
      }
      indices[i] = order[(int) (position % size)];
    }
    return indices;
  }
}
