package io.jepa4j.core.vision;

import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Legend;
import java.util.List;

/** Heads that give a class to every pixel: logits of [batch, labels, height / 2, width / 2]. */
public final class Segmenter {
  /** What segmenters have in common. */
  public sealed interface Spec extends Head.Spec
      permits ConvolutionSegmenter.Spec, DecoderSegmenter.Spec {
    Legend legend();

    @Override
    default List<String> labels() {
      return legend().labels();
    }

    @Override
    default int[] output(int[] input, Encoder.Spec encoder) {
      return new int[] {
        labels().size(), half(input[input.length - 2]), half(input[input.length - 1])
      };
    }

    @Override
    default Head.Task task() {
      return Head.Task.SEGMENT;
    }
  }

  private Segmenter() {}

  /** The length of one side of the logits. */
  public static int half(int pixels) {
    return (pixels + 1) / 2;
  }

  /**
   * Tokens without a class token, as [batch, width, rows, columns]. A video encoder's are summed
   * over time.
   */
  static <T> T toMap(Ops<T> ops, T patches, Grid grid, int width) {
    T map =
        grid.axes() == 2
            ? ops.reshape(patches, grid.size(0), grid.size(1), width)
            : ops.sum(ops.reshape(patches, grid.size(0), grid.size(1), grid.size(2), width), 1);
    return ops.permute(map, 0, 3, 1, 2);
  }

  /** A linear layer at every pixel of [batch, channels, height, width]. */
  static <T> T pointwise(Ops<T> ops, T map, Linear layer) {
    return ops.permute(ops.linear(ops.permute(map, 0, 2, 3, 1), layer), 0, 3, 1, 2);
  }
}
