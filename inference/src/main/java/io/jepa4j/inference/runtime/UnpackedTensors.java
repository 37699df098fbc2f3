package io.jepa4j.inference.runtime;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Finds the tensors that a session would go on reading from a bundle's files: biases, norms and
 * tables.
 */
final class UnpackedTensors {
  /** The operators whose second input ONNX Runtime packs into its own memory as it loads. */
  private static final Set<String> PACKING = Set.of("Gemm", "MatMulIntegerToFloat");

  private static final Map<Integer, OnnxJavaType> TYPES =
      Map.of(
          TensorProto.DataType.FLOAT_VALUE, OnnxJavaType.FLOAT,
          TensorProto.DataType.FLOAT16_VALUE, OnnxJavaType.FLOAT16,
          TensorProto.DataType.INT8_VALUE, OnnxJavaType.INT8);

  private UnpackedTensors() {}

  /** Adds them to {@code tensors} by name, as views of the files for a session to copy. */
  static void map(Path file, OrtEnvironment environment, Map<String, OnnxTensor> tensors)
      throws IOException, OrtException {
    GraphProto graph = ModelProto.parseFrom(Files.readAllBytes(file)).getGraph();
    Set<String> unpacked = new HashSet<>();
    for (NodeProto node : graph.getNodeList()) {
      for (int i = 0; i < node.getInputCount(); i++) {
        if (i != 1 || !PACKING.contains(node.getOpType())) {
          unpacked.add(node.getInput(i));
        }
      }
    }
    for (TensorProto tensor : graph.getInitializerList()) {
      if (tensor.getExternalDataCount() > 0 && unpacked.contains(tensor.getName())) {
        long[] shape = tensor.getDimsList().stream().mapToLong(size -> size).toArray();
        tensors.put(
            tensor.getName(),
            OnnxTensor.createTensor(
                environment,
                bytes(file, tensor),
                shape,
                requireNonNull(TYPES.get(tensor.getDataType()))));
      }
    }
  }

  private static ByteBuffer bytes(Path file, TensorProto tensor) throws IOException {
    Map<String, String> place =
        tensor.getExternalDataList().stream()
            .collect(
                Collectors.toMap(StringStringEntryProto::getKey, StringStringEntryProto::getValue));
    String name = place.getOrDefault("location", "");
    if (!name.equals(Bundle.WEIGHTS) && !name.equals(Graphs.DATA)) {
      throw new IOException("it points to a file that is no part of a bundle");
    }
    try (FileChannel data = FileChannel.open(file.resolveSibling(name))) {
      return data.map(
              FileChannel.MapMode.READ_ONLY,
              Long.parseLong(place.get("offset")),
              Long.parseLong(place.get("length")))
          .order(ByteOrder.LITTLE_ENDIAN);
    }
  }
}
