package io.jepa4j.export.onnx;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.TypeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.ByteString;
import io.jepa4j.core.tensor.FloatFormat;
import io.jepa4j.core.tensor.Tensor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** An ONNX graph under construction. Values are known by their names. */
final class Graph {
  /** The prefix of ONNX Runtime's own operators, such as its fused attention. */
  static final String CONTRIB = "com.microsoft";

  private static final int OPSET = 20;
  private static final int IR_VERSION = 9;

  private final GraphProto.Builder graph = GraphProto.newBuilder();
  private final Set<String> initialized = new HashSet<>();

  /** One operator. It joins the graph when its outputs are asked for. */
  final class Node {
    private final NodeProto.Builder node = NodeProto.newBuilder();

    Node with(String name, long value) {
      node.addAttribute(attribute(name, AttributeProto.AttributeType.INT).setI(value));
      return this;
    }

    Node with(String name, double value) {
      node.addAttribute(attribute(name, AttributeProto.AttributeType.FLOAT).setF((float) value));
      return this;
    }

    Node with(String name, String value) {
      node.addAttribute(
          attribute(name, AttributeProto.AttributeType.STRING)
              .setS(ByteString.copyFromUtf8(value)));
      return this;
    }

    Node withAll(String name, int... values) {
      AttributeProto.Builder attribute = attribute(name, AttributeProto.AttributeType.INTS);
      Arrays.stream(values).forEach(attribute::addInts);
      node.addAttribute(attribute);
      return this;
    }

    String output() {
      return outputs(1).get(0);
    }

    List<String> outputs(int count) {
      String name = node.getOpType() + "_" + graph.getNodeCount();
      List<String> names = IntStream.range(0, count).mapToObj(i -> name + ":" + i).toList();
      graph.addNode(node.setName(name).addAllOutput(names));
      return names;
    }
  }

  /** Starts a node. The operator may be qualified, as in {@code com.microsoft.Gelu}. */
  Node node(String operator, String... inputs) {
    int dot = operator.lastIndexOf('.');
    Node node = new Node();
    node.node
        .setDomain(operator.substring(0, Math.max(dot, 0)))
        .setOpType(operator.substring(dot + 1));
    node.node.addAllInput(List.of(inputs));
    return node;
  }

  /** The output of a node without attributes. */
  String apply(String operator, String... inputs) {
    return node(operator, inputs).output();
  }

  String input(String name, DataType type, int[] shape) {
    graph.addInput(describe(name, type, shape));
    return name;
  }

  /** A constant of [1, any length], which {@link #copyWithInputs} can make an input. */
  void replaceable(String name, Tensor row) {
    initializer(
        small(name, DataType.FLOAT)
            .addDims(1)
            .addDims(row.size(1))
            .setRawData(ByteString.copyFrom(FloatFormat.toBytes(row.data())))
            .build());
  }

  /** Copies a graph's file, and changes nothing but that the named constants become inputs. */
  static void copyWithInputs(Path file, Set<String> names, Path copy) throws IOException {
    ModelProto.Builder model = ModelProto.parseFrom(Files.readAllBytes(file)).toBuilder();
    List<TensorProto> kept =
        model.getGraph().getInitializerList().stream()
            .filter(tensor -> !names.contains(tensor.getName()))
            .toList();
    model.getGraphBuilder().clearInitializer().addAllInitializer(kept);
    names.forEach(
        name -> model.getGraphBuilder().addInput(describe(name, DataType.FLOAT, new int[] {-1})));
    Files.write(copy, model.build().toByteArray());
  }

  void output(String name, String value, int[] shape) {
    graph.addNode(NodeProto.newBuilder().setOpType("Identity").addInput(value).addOutput(name));
    graph.addOutput(describe(name, DataType.FLOAT, shape));
  }

  String initializer(TensorProto tensor) {
    if (initialized.add(tensor.getName())) {
      graph.addInitializer(tensor);
    }
    return tensor.getName();
  }

  String longs(long... values) {
    TensorProto.Builder tensor =
        small(Arrays.toString(values), DataType.INT64).addDims(values.length);
    Arrays.stream(values).forEach(tensor::addInt64Data);
    return initializer(tensor.build());
  }

  String scalar(float value) {
    return initializer(small(value + "f", DataType.FLOAT).addFloatData(value).build());
  }

  String unsignedByte(int value) {
    return initializer(small(value + "u", DataType.UINT8).addInt32Data(value).build());
  }

  String signedByte(int value) {
    return initializer(small(value + "s", DataType.INT8).addInt32Data(value).build());
  }

  void write(Path file) throws IOException {
    prune();
    ModelProto model =
        ModelProto.newBuilder()
            .setIrVersion(IR_VERSION)
            .setProducerName("jepa4j")
            .addOpsetImport(OperatorSetIdProto.newBuilder().setDomain("").setVersion(OPSET))
            .addOpsetImport(OperatorSetIdProto.newBuilder().setDomain(CONTRIB).setVersion(1))
            .setGraph(graph.setName(file.getFileName().toString()))
            .build();
    Files.write(file, model.toByteArray());
  }

  /** Drops what no output depends on, such as a norm's shift that a product has taken over. */
  private void prune() {
    Set<String> needed = new HashSet<>();
    graph.getOutputList().forEach(output -> needed.add(output.getName()));
    for (int i = graph.getNodeCount() - 1; i >= 0; i--) {
      if (Collections.disjoint(needed, graph.getNode(i).getOutputList())) {
        graph.removeNode(i);
      } else {
        needed.addAll(graph.getNode(i).getInputList());
      }
    }
    List<TensorProto> used =
        graph.getInitializerList().stream()
            .filter(tensor -> needed.contains(tensor.getName()))
            .toList();
    graph.clearInitializer().addAllInitializer(used);
  }

  private static TensorProto.Builder small(String name, DataType type) {
    return TensorProto.newBuilder().setName(name).setDataType(type.getNumber());
  }

  private static AttributeProto.Builder attribute(String name, AttributeProto.AttributeType type) {
    return AttributeProto.newBuilder().setName(name).setType(type);
  }

  private static ValueInfoProto describe(String name, DataType type, int[] shape) {
    TensorShapeProto.Builder sizes = TensorShapeProto.newBuilder();
    sizes.addDimBuilder().setDimParam("batch");
    for (int size : shape) {
      if (size < 0) {
        sizes.addDimBuilder().setDimParam(name + "_count");
      } else {
        sizes.addDimBuilder().setDimValue(size);
      }
    }
    TypeProto.Tensor.Builder tensor =
        TypeProto.Tensor.newBuilder().setElemType(type.getNumber()).setShape(sizes);
    return ValueInfoProto.newBuilder()
        .setName(name)
        .setType(TypeProto.newBuilder().setTensorType(tensor))
        .build();
  }
}
