package io.jepa4j.core.logs;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns each event of a log window into a token: the sum of its words' vectors, and one for how
 * often it came. An event is a row of hashed words, padded with -1, that ends in its count's class.
 */
public final class EventStem implements Stem {
  private static final double EPSILON = 1e-8;

  /** Words are standardised to 1, so a count starts out as a small difference. */
  private static final double COUNT_DEVIATION = 0.15;

  /** In a window's vector, each event counts this much of the one that is nearer to the line. */
  private static final double FADING = 0.5;

  private static final double PREVIOUS = 0.5;

  /** Well below {@link #PREVIOUS}, since the end of a log cuts sequels off at random. */
  private static final double NEXT = 0.125;

  /**
   * Describes the stem.
   *
   * @param vocabulary the number of values that words are hashed to
   * @param counts the number of classes of counts
   * @param line the position, in a window, of the line that it is about
   */
  public record Spec(int vocabulary, int counts, int line) implements Stem.Spec {
    public Spec {
      Checks.range("the size of the vocabulary", vocabulary, 2, 1 << 22);
      Checks.range("the classes of counts", counts, 1, 64);
    }

    @Override
    public Grid grid(int[] input) {
      return Grid.of(input[0]);
    }

    @Override
    public Stem build(Parameters parameters, int[] input, int width) {
      return new EventStem(parameters, this, input, width);
    }
  }

  private final int events;
  private final int wordsEach;

  private final Parameter words;
  private final Parameter counts;
  private final Tensor emphasis;

  private EventStem(Parameters parameters, Spec spec, int[] input, int width) {

    events = input[0];
    wordsEach = input[1] - 1;
    words = parameters.table("words", 1, spec.vocabulary(), width);
    counts = parameters.table("counts", COUNT_DEVIATION, spec.counts(), width);
    emphasis = emphasis(events, spec.line());
  }

  @Override
  public <T> T apply(Ops<T> ops, T input, @Nullable T visible) {
    List<T> parts = ops.split(input, 2, wordsEach, 1);
    T present = ops.reshape(ops.present(parts.get(0)), events, wordsEach, 1);
    T each =
        ops.multiply(
            ops.lookup(ops.parameter(words), parts.get(0)),
            present); // [batch, events, words, width]
    T count = ops.lookup(ops.parameter(counts), ops.reshape(parts.get(1), events));
    return ops.add(ops.standardize(ops.sum(each, 2), EPSILON), count);
  }

  /** The line counts most, and its neighbours less the farther off they are. */
  @Override
  public <T> T mean(Ops<T> ops, T tokens, @Nullable T present) {
    return ops.sum(ops.multiply(tokens, ops.constant(emphasis)), 1);
  }

  private static Tensor emphasis(int events, int line) {
    double[] weights =
        IntStream.range(0, events)
            .mapToDouble(
                i ->
                    i == line
                        ? 1
                        : (i < line ? PREVIOUS : NEXT) * Math.pow(FADING, Math.abs(i - line) - 1))
            .toArray();
    double sum = Arrays.stream(weights).sum();
    Tensor emphasis = Tensor.zeros(1, events, 1);
    for (int i = 0; i < events; i++) {
      emphasis.data()[i] = (float) (weights[i] / sum);
    }
    return emphasis;
  }
}
