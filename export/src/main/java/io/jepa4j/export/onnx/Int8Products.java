package io.jepa4j.export.onnx;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.Tensor;
import java.util.Arrays;
import java.util.Map;

/**
 * Linear layers as 8-bit products.
 *
 * <p>Trained transformers have a few channels, and a few tokens, far larger than the rest. Channels
 * are evened out beforehand by moving most of their size into the weights (SmoothQuant). Where
 * tokens differ much or errors matter most, each token gets a step of its own at run time.
 * Elsewhere the step is fixed, which saves four passes over the data. Neither way looks at a
 * batch-mate.
 */
final class Int8Products implements Products {
  private static final int CENTRED_ZERO = 128;

  /** What comes out of a GELU is hardly ever negative, so it gets more levels above zero. */
  private static final int LOW_ZERO = 64;

  /** How far past all that calibration saw a fixed step reaches. */
  private static final double HEADROOM = 1.2;

  private static final float TINY = 1e-12f;

  /** How the inputs of a layer are brought into a byte. */
  enum Step {
    PER_TOKEN(0.6),
    FIXED(0.8);

    /** How much of the differences between channels moves into the weights. */
    private final double migration;

    Step(double migration) {
      this.migration = migration;
    }
  }

  record Layer(Channels seen, Step step) {}

  private final Map<String, Layer> layers;

  /** Quantises the given layers, which are keyed by the name of their weight. */
  Int8Products(Map<String, Layer> layers) {
    this.layers = layers;
  }

  /**
   * ONNX Runtime vectorises its instance norm and not its layer norm, which takes ten times as
   * long.
   */
  @Override
  public Value layerNorm(Graph graph, TensorStore store, String x, LayerNorm layer) {
    int width = layer.scale().shape()[0];
    String instances =
        graph
            .node(
                "InstanceNormalization",
                graph.apply("Reshape", x, graph.longs(-1, 1, width)),
                floats(graph, store, "one", new float[] {1}),
                floats(graph, store, "zero", new float[] {0}))
            .with("epsilon", layer.epsilon())
            .output();
    String rows = graph.apply("Reshape", instances, graph.longs(-1, width));
    String scaled = graph.apply("Mul", rows, graph.initializer(store.parameter(layer.scale())));
    String shifted = graph.apply("Add", scaled, graph.initializer(store.parameter(layer.shift())));
    return new Value(
        graph.apply("Reshape", shifted, graph.apply("Shape", x)),
        false,
        new Value.Norm(layer, x, rows));
  }

  /** The tanh form takes half the time, and differs by far less than a step. */
  @Override
  public Activation activation(Activation exact) {
    return exact == Activation.GELU ? Activation.GELU_TANH : exact;
  }

  @Override
  public Value apply(Graph graph, TensorStore store, Value rows, Linear layer) {
    String name = layer.weight().name();
    Layer chosen = layers.get(name);
    if (chosen == null) {
      return Products.float32(graph, store, rows, layer);
    }
    // A norm's scale joins the smoothing, and its shift the bias.
    Value.Norm norm = rows.origin() instanceof Value.Norm origin ? origin : null;
    Channels raw = chosen.seen();
    float[] gain = norm == null ? raw.each(i -> 1) : read(store, norm.layer().scale());
    float[] shift = norm == null ? raw.each(i -> 0) : read(store, norm.layer().shift());
    Channels seen = raw.minus(shift);

    float[] weight = read(store, layer.weight());
    float[] smoothing = smoothing(weight, seen, chosen.step());
    Int8Weights rounded = Int8Weights.of(weight, smoothing);
    float[] biases = read(store, layer.bias()).clone();
    for (int output = 0; output < biases.length; output++) {
      double offset = 0;
      for (int input = 0; input < layer.inputs(); input++) {
        float exact = weight[output * layer.inputs() + input];
        float lost = exact - rounded.at(output, input) * smoothing[input];
        offset += exact * shift[input] + lost * seen.mean()[input];
      }
      biases[output] += (float) offset;
    }

    String bias = floats(graph, store, name + ".bias", biases);
    String smooth =
        graph.apply(
            "Mul",
            norm == null ? rows.name() : norm.standardized(),
            floats(graph, store, name + ".smoothing", seen.each(i -> gain[i] * smoothing[i])));
    int[] shape = {layer.inputs(), layer.outputs()};
    Operands operands =
        new Operands(
            graph,
            smooth,
            graph.initializer(store.derived(name + ".int8", DataType.INT8, shape, rounded::levels)),
            floats(graph, store, name + ".scales", rounded.scales()),
            bias,
            layer.outputs());
    Int8Product product =
        switch (chosen.step()) {
          case FIXED -> operands.withFixedStep(seen, smoothing);
          case PER_TOKEN ->
              operands.withStepPerToken(seen.mostlyPositive() ? LOW_ZERO : CENTRED_ZERO);
        };
    return product.write(graph);
  }

  /** The smoothed rows of a product, and its constants. */
  private record Operands(
      Graph graph, String rows, String levels, String scales, String bias, int outputs) {
    Int8Product withFixedStep(Channels seen, float[] smoothing) {
      double above = TINY;
      double below = 0;
      for (int i = 0; i < smoothing.length; i++) {
        above = Math.max(above, seen.most()[i] * smoothing[i]);
        below = Math.max(below, -seen.least()[i] * smoothing[i]);
      }
      String step = graph.scalar((float) (HEADROOM * (above + below) / 255));
      String zero = graph.unsignedByte((int) Math.round(255 * below / (above + below)));
      return new Int8Product(
          graph.apply("QuantizeLinear", rows, step, zero),
          step,
          zero,
          null,
          levels,
          scales,
          bias,
          outputs);
    }

    /** Each row gets the smallest step at which both of its extremes fit. */
    Int8Product withStepPerToken(int zero) {
      String up =
          graph.apply(
              "Mul",
              graph.apply("ReduceMax", rows, graph.longs(1)),
              graph.scalar(1f / (255 - zero)));
      String down =
          graph.apply(
              "Mul", graph.apply("ReduceMin", rows, graph.longs(1)), graph.scalar(-1f / zero));
      String column = graph.apply("Max", up, down, graph.scalar(TINY));
      String steps = graph.apply("Reshape", column, graph.longs(-1));
      String zeros = graph.apply("Expand", graph.unsignedByte(zero), graph.apply("Shape", steps));
      String bytes = graph.node("QuantizeLinear", rows, steps, zeros).with("axis", 0).output();
      return new Int8Product(
          bytes, graph.scalar(1), graph.unsignedByte(zero), column, levels, scales, bias, outputs);
    }
  }

  /**
   * What to multiply each input channel by. A fixed step must hold a channel's peak; a token's own
   * step, a typical large value.
   */
  private static float[] smoothing(float[] weight, Channels seen, Step step) {
    int inputs = seen.width();
    float[] weightSizes = new float[inputs];
    for (int row = 0; row < weight.length; row += inputs) {
      for (int input = 0; input < inputs; input++) {
        weightSizes[input] += weight[row + input] * weight[row + input];
      }
    }
    float[] sizes =
        seen.each(
            i ->
                step == Step.FIXED
                    ? seen.peak(i)
                    : Math.sqrt(seen.peak(i) * Math.sqrt(seen.meanSquare()[i])));
    float[] sorted = sizes.clone();
    Arrays.sort(sorted);
    // A channel that was quiet in calibration may not stay so, and must not be amplified without
    // end.
    float floor = Math.max(sorted[inputs / 2] / 2, 1e-6f);
    return seen.each(
        i ->
            Math.pow(Math.max(weightSizes[i], TINY), (1 - step.migration) / 2)
                / Math.pow(Math.max(sizes[i], floor), step.migration));
  }

  private static float[] read(TensorStore store, Parameter parameter) {
    return store.weights().read(parameter.name()).data();
  }

  private static String floats(Graph graph, TensorStore store, String name, float[] values) {
    return graph.initializer(store.floats(name, Tensor.of(values, values.length)));
  }
}
