package io.jepa4j.trainer.mask;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Cuts a clip or a sequence at a random step. Some steps before the cut are visible, and some after
 * it are to be predicted.
 */
final class FutureMasks implements Masks.Sampler {
  private final int steps;
  private final int perStep;

  FutureMasks(Grid grid) {
    steps = grid.axes() == 1 ? grid.tokens() : Box.stepsOf(grid);
    perStep = grid.tokens() / steps;
    if (steps < 2) {
      throw INVALID.because(
          "mask.future needs at least two steps of time, and the grid is %s. Raise video.frames, or"
              + " the length of the inputs.",
          grid);
    }
  }

  @Override
  public Masks draw(int batchSize, RandomGenerator random) {
    int cut = random.nextInt(1, steps);
    return new Masks(
        tokens(random.nextInt(cut), cut, batchSize),
        List.of(tokens(cut, random.nextInt(cut, steps) + 1, batchSize)));
  }

  private Tensor tokens(int fromStep, int toStep, int batchSize) {
    return Masks.range(fromStep * perStep, toStep * perStep, batchSize);
  }
}
