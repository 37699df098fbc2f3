package io.jepa4j.trainer.mask;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.recipe.MaskSettings;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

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

  /**
   * The samplers of a run, which its curriculum changes. Each is one pass of the context encoder.
   */
  public interface Schedule {
    List<Sampler> at(Grid grid, double progress);
  }

  /** A recipe's masks for tokens in a row: spans, and perhaps the future. */
  public static Schedule ofSequence(Recipe recipe) {
    return (grid, progress) -> {
      MaskSettings settings = recipe.mask().at(progress);
      return withFuture(
          settings.targets() > 0 ? Stream.of(new Spans(settings, grid)) : Stream.empty(),
          settings,
          grid);
    };
  }

  /** Adds the pass that predicts the future, if the settings ask for it. */
  public static List<Sampler> withFuture(Stream<Sampler> others, MaskSettings settings, Grid grid) {
    return settings.future()
        ? Stream.concat(others, Stream.of(new FutureMasks(grid))).toList()
        : others.toList();
  }

  /** The tokens from one number up to another, for each of so many rows. */
  public static Tensor range(int from, int to, int rows) {
    return Tensor.stack(
        Collections.nCopies(rows, Tensor.indices(IntStream.range(from, to).toArray())));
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
