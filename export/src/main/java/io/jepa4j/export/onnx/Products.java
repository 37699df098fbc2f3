package io.jepa4j.export.onnx;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnxruntime.platform.Fp16Conversions;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.network.Network;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.Supplier;

/**
 * What the precisions differ in: above all, how a graph computes its linear layers. Norms and the
 * residual stream, where trained models keep their largest values, are always float32.
 */
interface Products {
  /** Applies a layer to [rows, inputs]. */
  Value apply(Graph graph, TensorStore store, Value rows, Linear layer);

  default Value layerNorm(Graph graph, TensorStore store, String x, LayerNorm layer) {
    Graph.Node norm =
        graph.node(
            "LayerNormalization",
            x,
            graph.initializer(store.parameter(layer.scale())),
            graph.initializer(store.parameter(layer.shift())));
    return Value.full(norm.with("epsilon", layer.epsilon()).output());
  }

  /** The activation to compute in place of the network's. */
  default Activation activation(Activation exact) {
    return exact;
  }

  /** Whether a layer may leave float32. Stems and heads are cheap and sensitive, so they do not. */
  static boolean reducible(Linear layer) {
    return layer.weight().name().startsWith(Network.ENCODER + ".blocks.");
  }

  static Value float32(Graph graph, TensorStore store, Value rows, Linear layer) {
    String weight = graph.initializer(store.parameter(layer.weight()));
    String bias = graph.initializer(store.parameter(layer.bias()));
    return Value.full(
        graph.node("Gemm", cast(graph, rows, false), weight, bias).with("transB", 1).output());
  }

  static Value float16(Graph graph, TensorStore store, Value rows, Linear layer) {
    if (!reducible(layer)) {
      return float32(graph, store, rows, layer);
    }
    String weight = halved(graph, store, layer.weight());
    String bias = halved(graph, store, layer.bias());
    return new Value(
        graph.node("Gemm", cast(graph, rows, true), weight, bias).with("transB", 1).output(), true);
  }

  static String cast(Graph graph, Value value, boolean half) {
    DataType type = half ? DataType.FLOAT16 : DataType.FLOAT;
    return value.half() == half
        ? value.name()
        : graph.node("Cast", value.name()).with("to", type.getNumber()).output();
  }

  private static String halved(Graph graph, TensorStore store, Parameter parameter) {
    Supplier<byte[]> content =
        () -> {
          float[] values = store.weights().read(parameter.name()).data();
          ByteBuffer bytes = ByteBuffer.allocate(2 * values.length).order(ByteOrder.LITTLE_ENDIAN);
          for (float value : values) {
            bytes.putShort(Fp16Conversions.floatToFp16(value));
          }
          return bytes.array();
        };
    return graph.initializer(
        store.derived(parameter.name() + ".fp16", DataType.FLOAT16, parameter.shape(), content));
  }
}
