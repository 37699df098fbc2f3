package io.jepa4j.trainer.vision.mask;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.network.Grid;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.mask.Box;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.TubeSettings;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * V-JEPA's masks: the union of some boxes is hidden, and the rest is visible. Many small boxes make
 * the short-range mask, and a few large ones the long-range mask. They usually span the whole clip,
 * so that no hidden patch can be copied from a neighbouring frame.
 */
final class Tubes implements Masks.Sampler {
  private static final int ATTEMPTS = 1000;

  private final TubeSettings settings;
  private final Grid grid;

  Tubes(TubeSettings settings, Grid grid) {
    this.settings = settings;
    this.grid = grid;
    // Refuse now what would otherwise end a run at whichever step draws the largest box.
    for (int i = 0; i <= 8; i++) {
      hide(
          Box.of(
              grid,
              settings.temporalScale().most(),
              settings.spatialScale().most(),
              settings.aspectRatio().at(i / 8.0)),
          new SplittableRandom(0));
    }
  }

  @Override
  public Masks draw(int batchSize, RandomGenerator random) {
    Box box =
        Box.of(
            grid,
            settings.temporalScale().uniform(random),
            settings.spatialScale().uniform(random),
            settings.aspectRatio().uniform(random));
    List<BitSet> hidden = Stream.generate(() -> hide(box, random)).limit(batchSize).toList();
    List<BitSet> visible = hidden.stream().map(this::complement).toList();
    return new Masks(
        Masks.toEqualLength(
            visible, settings.maxKeep() > 0 ? settings.maxKeep() : grid.tokens(), random),
        List.of(Masks.toEqualLength(hidden, random)));
  }

  private BitSet hide(Box box, RandomGenerator random) {
    int steps = Box.stepsOf(grid);
    int kept = (int) Math.max(1, steps * settings.maxTemporalKeep());
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      BitSet hidden = new BitSet(grid.tokens());
      hidden.set(kept * grid.tokens() / steps, grid.tokens());
      for (int block = 0; block < settings.blocks(); block++) {
        hidden.or(box.place(random));
      }
      int cells = grid.tokens() / steps;
      int scattered = (int) Math.ceil(settings.scatter() * cells);
      for (int cell :
          scattered == 0
              ? new int[0]
              : Arrays.copyOf(Seeds.permutation(cells, random), scattered)) {
        IntStream.range(0, steps).forEach(step -> hidden.set(step * cells + cell));
      }
      if (hidden.cardinality() < grid.tokens()) {
        return hidden;
      }
    }
    throw INVALID.because(
        "%d boxes of %dx%dx%d leave no context on a %s grid. Lower blocks or spatial_scale in"
            + " mask.tubes, or use smaller patches.",
        settings.blocks(), box.steps(), box.rows(), box.columns(), grid);
  }

  private BitSet complement(BitSet tokens) {
    BitSet rest = (BitSet) tokens.clone();
    rest.flip(0, grid.tokens());
    return rest;
  }
}
