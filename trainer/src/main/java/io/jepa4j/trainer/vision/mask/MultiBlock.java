package io.jepa4j.trainer.vision.mask;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.mask.Box;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.MaskSettings;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * I-JEPA's masks: a few target rectangles, and one large context rectangle without them. On a grid
 * with a time axis they span the whole clip.
 *
 * <p>It departs from the reference code where that is at fault. Rectangles reach the last row and
 * column. Lists are cut to one length at random, not by dropping the bottom of the image. A target
 * never leaks into the context, and settings that cannot be met are refused instead of looping.
 */
final class MultiBlock implements Masks.Sampler {
  private static final int ATTEMPTS = 100;

  private final MaskSettings settings;
  private final Grid grid;
  private final int rows;
  private final int columns;

  MultiBlock(MaskSettings settings, Grid grid) {
    Checks.range("mask.targets", settings.targets(), 1, 640);
    this.settings = settings;
    this.grid = grid;
    rows = grid.size(-2);
    columns = grid.size(-1);
    double largest = settings.targetScale().most();
    for (int i = 0; i <= 8; i++) {
      Box size = size(largest, settings.aspectRatio().at(i / 8.0));
      if (size.rows() == rows && size.columns() == columns) {
        throw INVALID.because(
            "mask.target_scale %s would hide the whole %s grid. Lower it, or use smaller patches.",
            largest, grid);
      }
    }
  }

  @Override
  public Masks draw(int batchSize, RandomGenerator random) {
    Box target =
        size(settings.targetScale().uniform(random), settings.aspectRatio().uniform(random));
    Box context = size(settings.contextScale().uniform(random), (double) rows / columns);
    List<BitSet> visible = new ArrayList<>();
    List<List<BitSet>> blocks = new ArrayList<>();
    for (int row = 0; row < batchSize; row++) {
      drawOne(target, context, random, visible, blocks);
    }
    List<Tensor> hidden = new ArrayList<>();
    if (settings.joint()) {
      hidden.add(Masks.toEqualLength(blocks.stream().map(MultiBlock::union).toList(), random));
    } else {
      for (int i = 0; i < settings.targets(); i++) {
        int block = i;
        hidden.add(
            Masks.toEqualLength(blocks.stream().map(own -> own.get(block)).toList(), random));
      }
    }
    return new Masks(Masks.toEqualLength(visible, random), hidden);
  }

  private void drawOne(
      Box target,
      Box context,
      RandomGenerator random,
      List<BitSet> visible,
      List<List<BitSet>> blocks) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      List<BitSet> own =
          Stream.generate(() -> target.place(random)).limit(settings.targets()).toList();
      BitSet seen = context.place(random);
      seen.andNot(union(own));
      if (!seen.isEmpty()) {
        visible.add(seen);
        blocks.add(own);
        return;
      }
    }
    throw INVALID.because(
        "%d targets of %dx%d leave no context on a %s grid. Lower mask.targets or"
            + " mask.target_scale, or use smaller patches.",
        settings.targets(), target.rows(), target.columns(), grid);
  }

  private Box size(double scale, double aspectRatio) {
    return Box.of(grid, 1, scale, aspectRatio);
  }

  private static BitSet union(List<BitSet> sets) {
    BitSet union = new BitSet();
    sets.forEach(union::or);
    return union;
  }
}
