package io.jepa4j.export.onnx;

import io.jepa4j.core.tensor.Tensor;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** What calibration saw in each input channel of one layer. */
record Channels(float[] least, float[] most, float[] mean, float[] meanSquare) {
  private static final int STATISTICS = 4;

  /** Adds an output to the graph, from which {@link #of} reads the statistics of these rows. */
  static void tap(Graph graph, String output, String rows, int width) {
    String down = graph.longs(0);
    String all =
        graph
            .node(
                "Concat",
                graph.apply("ReduceMin", rows, down),
                graph.apply("ReduceMax", rows, down),
                graph.apply("ReduceMean", rows, down),
                graph.apply("ReduceMean", graph.apply("Mul", rows, rows), down))
            .with("axis", 1)
            .output();
    graph.output(output, all, new int[] {STATISTICS * width});
  }

  static Channels of(Tensor tapped) {
    Tensor rows = tapped.reshape(STATISTICS, tapped.data().length / STATISTICS);
    return new Channels(
        rows.row(0).data(), rows.row(1).data(), rows.row(2).data(), rows.row(3).data());
  }

  int width() {
    return mean.length;
  }

  /** Takes in one more input, of which these statistics have seen so many. */
  Channels and(Channels next, int seen) {
    return new Channels(
        each(i -> Math.min(least[i], next.least[i])),
        each(i -> Math.max(most[i], next.most[i])),
        each(i -> (seen * mean[i] + next.mean[i]) / (seen + 1)),
        each(i -> (seen * meanSquare[i] + next.meanSquare[i]) / (seen + 1)));
  }

  Channels minus(float[] shift) {
    return new Channels(
        each(i -> least[i] - shift[i]),
        each(i -> most[i] - shift[i]),
        each(i -> mean[i] - shift[i]),
        each(i -> Math.max(0, meanSquare[i] - shift[i] * (2 * mean[i] - shift[i]))));
  }

  double peak(int channel) {
    return Math.max(most[channel], -least[channel]);
  }

  /** Whether values go far further above zero than below, as a GELU's do. */
  boolean mostlyPositive() {
    return IntStream.range(0, width()).mapToDouble(i -> most[i] + 3 * least[i]).sum() > 0;
  }

  /** One number for each channel. */
  float[] each(IntToDoubleFunction value) {
    float[] values = new float[width()];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) value.applyAsDouble(i);
    }
    return values;
  }
}
