package io.jepa4j.trainer.parallel;

import io.jepa4j.core.tensor.Tensor;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The processes of one job. Every rank must make the same calls that combine values, in the same
 * order.
 */
public interface Ranks {
  Ranks ALONE =
      new Ranks() {
        @Override
        public int rank() {
          return 0;
        }

        @Override
        public int size() {
          return 1;
        }

        @Override
        public void sumFloats(ByteBuffer values) {}

        @Override
        public double[] sum(double... values) {
          return values;
        }
      };

  int rank();

  int size();

  /** Replaces the floats of a direct buffer by their sums over all ranks. */
  void sumFloats(ByteBuffer values);

  /** The sums over all ranks. It returns only when all have called it. */
  double[] sum(double... values);

  /** Returns when all ranks have got here. */
  default void await() {
    sum(0);
  }

  /** The leader's value, so that all ranks decide alike. */
  default double ofLeader(double own) {
    return sum(isLeader() ? own : 0)[0];
  }

  /** The one rank that writes. */
  default boolean isLeader() {
    return rank() == 0;
  }

  /**
   * This rank's share of so many rows: every {@code size}-th, so that any leading part is shared
   * evenly too.
   */
  default int[] share(int count) {
    return IntStream.iterate(rank(), row -> row < count, row -> row + size()).toArray();
  }

  /** {@link #share(int)} as a list. */
  default List<Integer> shareOf(int count) {
    return Arrays.stream(share(count)).boxed().toList();
  }

  default <E> List<E> share(List<E> all) {
    return Arrays.stream(share(all.size())).mapToObj(all::get).toList();
  }

  /** This rank's rows of a batch. */
  default Tensor share(Tensor batch) {
    return size() == 1
        ? batch
        : Tensor.stack(Arrays.stream(share(batch.size(0))).mapToObj(batch::row).toList());
  }
}
