package io.jepa4j.trainer.mask;

import io.jepa4j.core.network.Grid;
import java.util.BitSet;
import java.util.random.RandomGenerator;

/** The size of a box of tokens on a grid. A grid without a time axis has one step. */
public record Box(Grid grid, int steps, int rows, int columns) {
  /** A box with these shares of the grid's time and area, and this ratio of height to width. */
  public static Box of(Grid grid, double duration, double area, double aspectRatio) {
    double cells = area * grid.size(-2) * grid.size(-1);
    return new Box(
        grid,
        (int) Math.max(1, stepsOf(grid) * duration),
        side(cells * aspectRatio, grid.size(-2)),
        side(cells / aspectRatio, grid.size(-1)));
  }

  public static int stepsOf(Grid grid) {
    return grid.axes() == 3 ? grid.size(0) : 1;
  }

  /** The tokens of the box, at any place where it fits. */
  public BitSet place(RandomGenerator random) {
    int top = random.nextInt(grid.size(-2) - rows + 1);
    int left = random.nextInt(grid.size(-1) - columns + 1);
    int first = steps == stepsOf(grid) ? 0 : random.nextInt(stepsOf(grid) - steps + 1);
    BitSet tokens = new BitSet(grid.tokens());
    for (int step = first; step < first + steps; step++) {
      for (int row = top; row < top + rows; row++) {
        int start = (step * grid.size(-2) + row) * grid.size(-1) + left;
        tokens.set(start, start + columns);
      }
    }
    return tokens;
  }

  private static int side(double squared, int most) {
    return (int) Math.max(1, Math.min(most, Math.rint(Math.sqrt(squared))));
  }
}
