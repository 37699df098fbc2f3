package io.jepa4j.core.network;

import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;

/** Cuts inputs of [channels, ...axes] into the patches of a grid, and puts them together again. */
public final class Patches {
  private final int[] input;
  private final int[] cut;
  private final int[] order;
  private final int size;

  public Patches(int[] input, Grid grid) {
    int axes = grid.axes();
    this.input = input;
    size = (int) (Tensor.count(input) / grid.tokens());
    // For images: [batch, channels, rows, y, columns, x] to [batch, rows, columns, channels, y, x].
    cut = new int[1 + 2 * axes];
    order = new int[2 + 2 * axes];
    cut[0] = input[0];
    order[1 + axes] = 1;
    for (int axis = 0; axis < axes; axis++) {
      cut[1 + 2 * axis] = grid.size(axis);
      cut[2 + 2 * axis] = input[axis + 1] / grid.size(axis);
      order[1 + axis] = 2 + 2 * axis;
      order[2 + axes + axis] = 3 + 2 * axis;
    }
  }

  /** How many numbers a patch holds. */
  public int size() {
    return size;
  }

  /**
   * Gives [batch, tokens, size]. The inputs may have any number of patches along the first axis.
   */
  public <T> T cut(Ops<T> ops, T inputs) {
    int[] sizes = cut.clone();
    sizes[1] = -1;
    return ops.reshape(ops.permute(ops.reshape(inputs, sizes), order), -1, size);
  }

  /** Undoes {@link #cut}. */
  public <T> T join(Ops<T> ops, T patches) {
    int[] sizes = Arrays.stream(order).skip(1).map(axis -> cut[axis - 1]).toArray();
    int[] back = new int[order.length];
    for (int axis = 0; axis < order.length; axis++) {
      back[order[axis]] = axis;
    }
    return ops.reshape(ops.permute(ops.reshape(patches, sizes), back), input);
  }
}
