package io.jepa4j.trainer.mask;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.recipe.MaskSettings;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.vision.mask.MultiBlock;
import io.jepa4j.trainer.vision.mask.Tubes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * The masks of one batch, as token indices.
 *
 * @param visible [batch, visible]
 * @param hidden one [batch, hidden] for each pass of the predictor
 */
public record Masks(Tensor visible, List<Tensor> hidden) {
  /** Draws masks. */
  public interface Sampler {
    Masks draw(int batchSize, RandomGenerator random);
  }

  /** The samplers of a recipe at a share of its run. Each is one pass of the context encoder. */
  public static List<Sampler> samplers(Recipe recipe, Grid grid, double progress) {
    MaskSettings settings = recipe.mask().at(progress);
    List<Sampler> samplers = new ArrayList<>();
    if (grid.axes() == 1) {
      if (settings.targets() > 0) {
        samplers.add(new Spans(settings, grid));
      }
    } else if (recipe.objective() == Recipe.Method.IJEPA
        || (recipe.objective().matchesViews() && grid.axes() == 2)) {
      return List.of(new MultiBlock(settings, grid));
    } else {
      settings.tubes().forEach(tubes -> samplers.add(new Tubes(tubes, grid)));
    }
    if (settings.future()) {
      samplers.add(new FutureMasks(grid));
    }
    return samplers;
  }

  /**
   * Cuts the lists of a batch to the shortest, at random, so that no part of the input loses more.
   */
  public static Tensor toEqualLength(List<BitSet> sets, RandomGenerator random) {
    return toEqualLength(sets, Integer.MAX_VALUE, random);
  }

  public static Tensor toEqualLength(List<BitSet> sets, int most, RandomGenerator random) {
    int length = Math.min(most, sets.stream().mapToInt(BitSet::cardinality).min().orElseThrow());
    List<Tensor> lists = new ArrayList<>();
    for (BitSet set : sets) {
      int[] tokens = set.stream().toArray();
      int[] order = Seeds.permutation(tokens.length, random);
      lists.add(
          Tensor.indices(Arrays.stream(order, 0, length).map(i -> tokens[i]).sorted().toArray()));
    }
    return Tensor.stack(lists);
  }
}
