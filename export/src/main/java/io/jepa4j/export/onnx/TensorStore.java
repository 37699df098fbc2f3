package io.jepa4j.export.onnx;

import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.FloatFormat;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Where the graphs of one bundle find their tensors. A weight that is used as it is stays in the
 * weights file; anything derived is appended once to the data file.
 */
final class TensorStore implements AutoCloseable {
  private static final int ALIGNMENT = 64;

  private final Safetensors weights;
  private final OutputStream data;
  private final Map<String, TensorProto> derived = new HashMap<>();
  private final IdentityHashMap<Tensor, String> constants = new IdentityHashMap<>();
  private long length;

  TensorStore(Safetensors weights) throws IOException {
    this.weights = weights;
    data = Files.newOutputStream(weights.file().resolveSibling(Graphs.DATA));
  }

  Weights weights() {
    return weights;
  }

  TensorProto parameter(Parameter parameter) {
    String name = parameter.name();
    return external(
        name,
        DataType.FLOAT,
        parameter.shape(),
        Bundle.WEIGHTS,
        weights.offset(name),
        4 * Tensor.count(parameter.shape()));
  }

  TensorProto constant(Tensor value) {
    return floats(constants.computeIfAbsent(value, unused -> "constant" + constants.size()), value);
  }

  TensorProto floats(String name, Tensor value) {
    return derived(name, DataType.FLOAT, value.shape(), () -> FloatFormat.toBytes(value.data()));
  }

  TensorProto derived(String name, DataType type, int[] shape, Supplier<byte[]> content) {
    return derived.computeIfAbsent(name, unused -> append(name, type, shape, content.get()));
  }

  @Override
  public void close() throws IOException {
    data.close();
  }

  private TensorProto append(String name, DataType type, int[] shape, byte[] bytes) {
    TensorProto tensor = external(name, type, shape, Graphs.DATA, length, bytes.length);
    int padding = Math.floorMod(-bytes.length, ALIGNMENT);
    try {
      data.write(bytes);
      data.write(new byte[padding]);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    length += bytes.length + padding;
    return tensor;
  }

  private static TensorProto external(
      String name, DataType type, int[] shape, String file, long offset, long bytes) {
    TensorProto.Builder tensor =
        TensorProto.newBuilder().setName(name).setDataType(type.getNumber());
    Arrays.stream(shape).forEach(tensor::addDims);
    return tensor
        .setDataLocation(TensorProto.DataLocation.EXTERNAL)
        .addExternalData(entry("location", file))
        .addExternalData(entry("offset", offset))
        .addExternalData(entry("length", bytes))
        .build();
  }

  private static StringStringEntryProto entry(String key, Object value) {
    return StringStringEntryProto.newBuilder().setKey(key).setValue(value.toString()).build();
  }
}
