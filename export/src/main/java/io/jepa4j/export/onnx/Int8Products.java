package io.jepa4j.export.onnx;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.Map;

/**
 * Linear layers as 8-bit products.
 *
 * <p>Trained transformers have a few channels, and a few tokens, far larger than the rest. Channels
 * are evened out beforehand by moving half of their size into the weights (SmoothQuant). Tokens
 * each get a scale of their own at run time, which also keeps an input independent of its
 * batch-mates.
 */
final class Int8Products implements Products {
  private static final int LEVELS = 127;
  private static final int CENTRED_ZERO = 128;

  /** What comes out of a GELU is hardly ever negative, so it gets more levels above zero. */
  private static final int LOW_ZERO = 64;

  private static final float TINY = 1e-12f;

  private final Map<String, float[]> channelPeaks;

  /** Quantises the layers whose input peaks are given, by the name of their weight. */
  Int8Products(Map<String, float[]> channelPeaks) {
    this.channelPeaks = channelPeaks;
  }

  @Override
  public Value apply(Graph graph, TensorStore store, Value rows, Linear layer) {
    String name = layer.weight().name();
    float[] signed = channelPeaks.get(name);
    if (signed == null) {
      return Products.float32(graph, store, rows, layer);
    }
    float[] peaks = new float[layer.inputs()];
    double above = 0;
    double below = 0;
    for (int input = 0; input < peaks.length; input++) {
      peaks[input] = Math.max(signed[input], signed[peaks.length + input]);
      above += signed[input];
      below += signed[peaks.length + input];
    }
    int zero = 3 * below < above ? LOW_ZERO : CENTRED_ZERO;
    float[] weight = store.weights().read(name).data();
    float[] smoothing = smoothing(weight, peaks);
    float[] weightScales = new float[layer.outputs()];
    byte[] levels = quantize(weight, smoothing, weightScales);

    String smooth =
        graph.apply("Mul", rows.name(), floats(graph, store, name + ".smoothing", smoothing));
    String scale = tokenScales(graph, smooth, zero);
    String one = graph.scalar(1);
    String zeroPoint = graph.unsignedByte(zero);
    String scaled = graph.apply("Mul", smooth, graph.apply("Reciprocal", scale));
    int[] shape = {layer.inputs(), layer.outputs()};
    String product =
        graph.apply(
            Graph.CONTRIB + ".MatMulIntegerToFloat",
            graph.apply("QuantizeLinear", scaled, one, zeroPoint),
            graph.initializer(store.derived(name + ".int8", DataType.INT8, shape, () -> levels)),
            one,
            floats(graph, store, name + ".scales", weightScales),
            zeroPoint,
            // Optional by the schema, but ONNX Runtime's optimiser aborts the process without it.
            graph.initializer(
                store.derived(
                    name + ".zeros",
                    DataType.INT8,
                    new int[] {layer.outputs()},
                    () -> new byte[layer.outputs()])));
    String bias = graph.initializer(store.parameter(layer.bias()));
    return Value.full(graph.apply("Add", graph.apply("Mul", product, scale), bias));
  }

  /** For each row, the smallest step at which both of its extremes fit a byte. */
  private static String tokenScales(Graph graph, String rows, int zero) {
    String up =
        graph.apply(
            "Mul", graph.apply("ReduceMax", rows, graph.longs(1)), graph.scalar(1f / (255 - zero)));
    String down =
        graph.apply(
            "Mul", graph.apply("ReduceMin", rows, graph.longs(1)), graph.scalar(-1f / zero));
    return graph.apply("Max", up, down, graph.scalar(TINY));
  }

  /** What to multiply each input channel by, so that it and its weights peak equally. */
  private static float[] smoothing(float[] weight, float[] peaks) {
    float[] weightPeaks = new float[peaks.length];
    for (int row = 0; row < weight.length; row += peaks.length) {
      for (int input = 0; input < peaks.length; input++) {
        weightPeaks[input] = Math.max(weightPeaks[input], Math.abs(weight[row + input]));
      }
    }
    float[] sorted = peaks.clone();
    Arrays.sort(sorted);
    // A channel that was quiet in calibration may not stay so, and must not be amplified without
    // end.
    float floor = Math.max(sorted[sorted.length / 2] / 2, 1e-6f);
    float[] smoothing = new float[peaks.length];
    for (int input = 0; input < peaks.length; input++) {
      smoothing[input] =
          (float) Math.sqrt(Math.max(weightPeaks[input], TINY) / Math.max(peaks[input], floor));
    }
    return smoothing;
  }

  /** Transposes to [inputs, outputs] and rounds, filling in one scale per output. */
  private static byte[] quantize(float[] weight, float[] smoothing, float[] scales) {
    int inputs = smoothing.length;
    byte[] levels = new byte[weight.length];
    float[] row = new float[inputs];
    for (int output = 0; output < scales.length; output++) {
      float peak = TINY;
      for (int input = 0; input < inputs; input++) {
        row[input] = weight[output * inputs + input] / smoothing[input];
        peak = Math.max(peak, Math.abs(row[input]));
      }
      scales[output] = peak / LEVELS;
      for (int input = 0; input < inputs; input++) {
        levels[input * scales.length + output] = (byte) Math.round(row[input] / scales[output]);
      }
    }
    return levels;
  }

  private static String floats(Graph graph, TensorStore store, String name, float[] values) {
    return graph.initializer(store.floats(name, Tensor.of(values, values.length)));
  }
}
