package io.jepa4j.export.onnx;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Interprets a network by writing each operation into an ONNX graph. */
final class GraphOps implements Ops<Value> {
  /** The last axis of [batch, tokens, width], which is what a block's layers give. */
  private static final int CHANNELS = 2;

  private final Graph graph;
  private final TensorStore store;
  private final Products products;

  GraphOps(Graph graph, TensorStore store, Products products) {
    this.graph = graph;
    this.store = store;
    this.products = products;
  }

  @Override
  public Value parameter(Parameter parameter) {
    return new Value(
        graph.initializer(store.parameter(parameter)),
        false,
        parameter.shape().length == 1 ? new Value.PerChannel() : null);
  }

  @Override
  public Value constant(Tensor value) {
    return Value.full(graph.initializer(store.constant(value)));
  }

  @Override
  public Value linear(Value x, Linear layer) {
    Value rows =
        new Value(
            graph.apply("Reshape", x.name(), graph.longs(-1, layer.inputs())),
            x.half(),
            x.origin());
    return unflatten(products.apply(graph, store, rows, layer), x.shapeLike(), layer.outputs());
  }

  @Override
  public Value layerNorm(Value x, LayerNorm layer) {
    return products.layerNorm(graph, store, full(x), layer);
  }

  @Override
  public Value standardize(Value x, double epsilon) {
    String width = graph.node("Shape", x.name()).with("start", -1).output();
    String ones = graph.apply("Expand", graph.scalar(1), width);
    String zeros = graph.apply("Expand", graph.scalar(0), width);
    return Value.full(
        graph.node("LayerNormalization", full(x), ones, zeros).with("epsilon", epsilon).output());
  }

  @Override
  public Value convolution(Value x, Convolution layer) {
    Convolution.Folded folded = layer.fold(store.weights());
    String weight =
        graph.initializer(store.floats(layer.weight().name() + ".folded", folded.weight()));
    String bias = graph.initializer(store.floats(layer.shift().name() + ".folded", folded.bias()));
    int pad = layer.padding();
    return Value.full(
        graph
            .node("Conv", full(x), weight, bias)
            .withAll("strides", layer.stride(), layer.stride())
            .withAll("pads", pad, pad, pad, pad)
            .output());
  }

  @Override
  public Value attention(
      Value query, Value key, Value value, int heads, @Nullable Value present, boolean causal) {
    List<String> inputs =
        new ArrayList<>(
            List.of(
                Products.cast(graph, query, value.half()),
                Products.cast(graph, key, value.half()),
                value.name()));
    if (present != null) {
      inputs.addAll(
          List.of("", cast(present.name(), DataType.INT32))); // No bias, then the keys' mask.
    }
    Graph.Node attention =
        graph
            .node(Graph.CONTRIB + ".MultiHeadAttention", inputs.toArray(String[]::new))
            .with("num_heads", heads);
    return like(value, (causal ? attention.with("unidirectional", 1) : attention).output());
  }

  @Override
  public Value lookup(Value table, Value numbers) {
    return like(
        table,
        graph.apply(
            "Gather", table.name(), cast(graph.apply("Relu", numbers.name()), DataType.INT64)));
  }

  @Override
  public Value present(Value x) {
    return Value.full(
        cast(graph.apply("GreaterOrEqual", full(x), graph.scalar(0)), DataType.FLOAT));
  }

  @Override
  public Value mean(Value x, @Nullable Value present) {
    if (present == null) {
      return Value.full(
          graph.node("ReduceMean", full(x), graph.longs(1)).with("keepdims", 0).output());
    }
    Value weights = reshape(present, -1, 1);
    return Value.full(
        graph.apply("Div", sum(multiply(x, weights), 1).name(), sum(weights, 1).name()));
  }

  @Override
  public Value leading(Value x, Value lengthLike) {
    return like(
        x, graph.apply("Slice", x.name(), graph.longs(0), size(lengthLike, 1), graph.longs(1)));
  }

  @Override
  public Value activate(Value x, Activation activation) {
    return like(
        x,
        switch (products.activation(activation)) {
          case GELU -> graph.apply("Gelu", x.name());
          case GELU_TANH -> graph.node("Gelu", x.name()).with("approximate", "tanh").output();
          case RELU -> graph.apply("Relu", x.name());
          case SILU -> graph.apply("Mul", x.name(), graph.apply("Sigmoid", x.name()));
        });
  }

  @Override
  public Value add(Value a, Value b) {
    return Value.full(graph.apply("Add", full(a), full(b)));
  }

  @Override
  public Value multiply(Value a, Value b) {
    if (a.origin() instanceof Value.Product origin && b.origin() instanceof Value.PerChannel) {
      return restate(origin, origin.product().times(graph, b.name()));
    }
    return Value.full(graph.apply("Mul", full(a), full(b)));
  }

  @Override
  public Value mix(Tensor matrix, Value x) {
    return Value.full(graph.apply("MatMul", constant(matrix).name(), full(x)));
  }

  @Override
  public Value resize(Value x, int height, int width) {
    String leading = graph.node("Shape", x.name()).with("end", 2).output();
    String sizes =
        graph.node("Concat", leading, graph.longs(height, width)).with("axis", 0).output();
    return like(x, graph.node("Resize", x.name(), "", "", sizes).with("mode", "linear").output());
  }

  @Override
  public Value reshape(Value x, int... sizes) {
    return like(
        x, graph.apply("Reshape", x.name(), longs(Tensor.prepend(0, sizes)))); // 0 keeps a size
  }

  @Override
  public Value rebatch(Value x, int... sizes) {
    return like(x, graph.apply("Reshape", x.name(), longs(Tensor.prepend(-1, sizes))));
  }

  @Override
  public Value permute(Value x, int... axes) {
    return like(x, graph.node("Transpose", x.name()).withAll("perm", axes).output());
  }

  @Override
  public List<Value> split(Value x, int axis, int... sizes) {
    if (x.origin() instanceof Value.Product origin && axis == CHANNELS) {
      List<Value> parts = new ArrayList<>();
      for (int i = 0, start = 0; i < sizes.length; start += sizes[i++]) {
        parts.add(restate(origin, origin.product().part(graph, start, sizes[i])));
      }
      return parts;
    }
    List<String> pieces =
        graph.node("Split", x.name(), longs(sizes)).with("axis", axis).outputs(sizes.length);
    return pieces.stream().map(piece -> like(x, piece)).toList();
  }

  @Override
  public Value tail(Value x, Value lengthLike) {
    return tokensFrom(x, graph.apply("Neg", size(lengthLike, 1)));
  }

  @Override
  public Value dropFirst(Value x) {
    return tokensFrom(x, graph.longs(1));
  }

  @Override
  public Value concat(int axis, Value a, Value b) {
    return Value.full(graph.node("Concat", full(a), full(b)).with("axis", axis).output());
  }

  @Override
  public Value sum(Value x, int axis) {
    return Value.full(
        graph.node("ReduceSum", full(x), graph.longs(axis)).with("keepdims", 0).output());
  }

  @Override
  public Value gather(Value x, Value indices) {
    String coordinates =
        graph.apply("Unsqueeze", cast(indices.name(), DataType.INT64), graph.longs(2));
    return like(
        x,
        graph
            .node("GatherND", repeat(x, indices).name(), coordinates)
            .with("batch_dims", 1)
            .output());
  }

  @Override
  public Value repeat(Value x, Value batchLike) {
    String shape =
        graph.node("Concat", size(batchLike, 0), graph.longs(1, 1)).with("axis", 0).output();
    return like(x, graph.apply("Expand", x.name(), shape));
  }

  String full(Value x) {
    return Products.cast(graph, x, false);
  }

  private Value restate(Value.Product origin, Int8Product product) {
    return unflatten(product.write(graph), origin.rowsLike(), product.outputs());
  }

  /** Gives [rows, width] the leading sizes of another tensor. */
  private Value unflatten(Value rows, String rowsLike, int width) {
    String leading = graph.node("Shape", rowsLike).with("end", -1).output();
    String shape = graph.node("Concat", leading, graph.longs(width)).with("axis", 0).output();
    return new Value(
        graph.apply("Reshape", rows.name(), shape),
        rows.half(),
        rows.origin() instanceof Value.Product origin
            ? new Value.Product(origin.product(), rowsLike)
            : null);
  }

  private String cast(String name, DataType type) {
    return graph.node("Cast", name).with("to", type.getNumber()).output();
  }

  private Value tokensFrom(Value x, String start) {
    return like(
        x, graph.apply("Slice", x.name(), start, graph.longs(Long.MAX_VALUE), graph.longs(1)));
  }

  private String size(Value x, int axis) {
    return graph.node("Shape", x.name()).with("start", axis).with("end", axis + 1L).output();
  }

  private String longs(int[] values) {
    return graph.longs(Arrays.stream(values).asLongStream().toArray());
  }

  private static Value like(Value x, String name) {
    return new Value(name, x.half());
  }
}
