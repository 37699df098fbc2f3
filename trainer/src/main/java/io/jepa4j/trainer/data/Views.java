package io.jepa4j.trainer.data;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/**
 * Randomly altered copies of unlabelled inputs: all that an objective knows of a modality's data.
 */
public interface Views {
  /**
   * This rank's rows of a batch, as one [rows, ...] tensor for each of {@code renderings}.
   *
   * @param aligned whether the views of an input show the same part of it, token for token
   */
  List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned);

  /** An input as it would be served. Several threads may ask at once. */
  Tensor plain(int input, Preprocessing rendering);

  /** Some inputs as they would be served: [inputs, ...], padded if their lengths differ. */
  default Tensor plain(int[] inputs, Preprocessing rendering) {
    return Tensor.stackPadded(
        Arrays.stream(inputs).parallel().mapToObj(input -> plain(input, rendering)).toList());
  }

  /**
   * Stacks a {@link #batch} whose rows are made one by one, from a view's and an input's number.
   */
  static List<Tensor> stack(int views, int[] inputs, BiFunction<Integer, Integer, Tensor> row) {
    return IntStream.range(0, views)
        .mapToObj(
            view ->
                Tensor.stack(
                    Arrays.stream(inputs).mapToObj(input -> row.apply(view, input)).toList()))
        .toList();
  }
}
