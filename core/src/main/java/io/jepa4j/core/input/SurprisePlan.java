package io.jepa4j.core.input;

import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What to hide from a predictor, and the map that its errors make. A cell holds the mean of the
 * errors that count towards it, and the highest of those over its layers.
 *
 * @param sizes the axes of the map
 * @param layers how many maps are laid over one another, such as the channels of a series
 * @param times when each step of the first axis starts, for a video
 * @param pieces the text of each cell, for a text
 */
public record SurprisePlan(
    List<Integer> sizes,
    int layers,
    List<Double> times,
    List<String> pieces,
    Stream<Window> windows) {
  /** One input of the encoder, and the masks to apply to it. */
  public record Window(Tensor input, List<MaskPair> masks) {}

  /**
   * Predict the hidden tokens from the visible ones. {@code cells} gives those of a token, numbered
   * layer by layer.
   */
  public record MaskPair(int[] visible, int[] hidden, IntFunction<IntStream> cells) {}

  public int cells() {
    return sizes.stream().reduce(1, Math::multiplyExact);
  }

  /**
   * Hides each group of tokens in turn, and shows all the others. A token's cell is {@code
   * firstCell} plus its number.
   */
  public static List<MaskPair> inTurns(int tokens, IntUnaryOperator groupOf, int firstCell) {
    return IntStream.range(0, tokens)
        .map(groupOf)
        .distinct()
        .mapToObj(
            group ->
                new MaskPair(
                    IntStream.range(0, tokens)
                        .filter(token -> groupOf.applyAsInt(token) != group)
                        .toArray(),
                    IntStream.range(0, tokens)
                        .filter(token -> groupOf.applyAsInt(token) == group)
                        .toArray(),
                    token -> IntStream.of(firstCell + token)))
        .filter(mask -> mask.visible().length > 0)
        .toList();
  }
}
