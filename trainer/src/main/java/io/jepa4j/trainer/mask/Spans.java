package io.jepa4j.trainer.mask;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.recipe.MaskSettings;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Hides stretches of a sequence. They are equally long and never overlap, so every row hides as
 * many tokens, and at least one stays visible.
 */
final class Spans implements Masks.Sampler {
  private final MaskSettings settings;
  private final int tokens;

  Spans(MaskSettings settings, Grid grid) {
    this.settings = settings;
    tokens = grid.tokens();
    if (tokens < 2 || settings.targets() * settings.targetScale().most() >= 1) {
      throw INVALID.because(
          "%d spans of %s each leave no context among %d tokens. Lower mask.targets or"
              + " mask.target_scale.",
          settings.targets(), settings.targetScale().most(), tokens);
    }
  }

  @Override
  public Masks draw(int batchSize, RandomGenerator random) {
    double scale = settings.targetScale().uniform(random);
    int length = (int) Math.max(1, Math.min(tokens - 1, Math.round(scale * tokens)));
    // Rounding the length must not change the hidden share of a short sequence.
    int count =
        (int)
            Math.max(
                1,
                Math.min(
                    (tokens - 1) / length,
                    Math.round(settings.targets() * scale * tokens / length)));
    List<int[]> starts =
        Stream.generate(() -> place(count, length, random)).limit(batchSize).toList();
    List<Tensor> hidden =
        settings.joint()
            ? List.of(rows(starts, own -> covered(own, length)))
            : IntStream.range(0, count)
                .mapToObj(span -> rows(starts, own -> covered(new int[] {own[span]}, length)))
                .toList();
    return new Masks(
        rows(
            starts,
            own -> {
              BitSet rest = covered(own, length);
              rest.flip(0, tokens);
              return rest;
            }),
        hidden);
  }

  /** Shuffles the spans among the visible tokens, each as one piece. */
  private int[] place(int count, int length, RandomGenerator random) {
    int[] pieces =
        Arrays.stream(Seeds.permutation(tokens - count * (length - 1), random), 0, count)
            .sorted()
            .toArray();
    return IntStream.range(0, count).map(span -> pieces[span] + span * (length - 1)).toArray();
  }

  private static BitSet covered(int[] starts, int length) {
    BitSet covered = new BitSet();
    Arrays.stream(starts).forEach(start -> covered.set(start, start + length));
    return covered;
  }

  private static Tensor rows(List<int[]> starts, Function<int[], BitSet> choose) {
    return Tensor.stack(
        starts.stream().map(own -> Tensor.indices(choose.apply(own).stream().toArray())).toList());
  }
}
