package io.jepa4j.export.onnx;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.inference.runtime.Session;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes the graphs of a bundle beside its weights file, replacing any that are there. */
public final class GraphWriter {
  private static final Set<String> INDEX_INPUTS = Set.of(Graphs.VISIBLE, Graphs.HIDDEN);

  private final Safetensors weights;
  private final List<Program> programs;

  public GraphWriter(Safetensors weights, List<Program> programs) {
    this.weights = weights;
    this.programs = programs;
  }

  public void writeFloat32() throws IOException {
    write(programs, Products::float32);
  }

  public void writeFloat16() throws IOException {
    write(programs, Products::float16);
  }

  /** Writes int8 graphs, tuned to inputs like the given ones. */
  public void writeInt8(List<Tensor> calibration) throws IOException {
    Map<String, float[]> peaks = channelPeaks(calibration);
    // A deep ViT turns a few dull patches into scratch space, and noise in its first blocks can tip
    // which ones. That moves about one photo in a hundred to a cosine of 0.93.
    long depth = peaks.keySet().stream().filter(name -> name.endsWith(".attn.qkv.weight")).count();
    for (int block = 0; block < depth / 4; block++) {
      String prefix = Network.ENCODER + ".blocks." + block + ".";
      peaks.keySet().removeIf(name -> name.startsWith(prefix));
    }
    write(programs, new Int8Products(peaks));
  }

  /**
   * Runs the encoder with a tap on each reducible layer: how far each input channel goes above
   * zero, then how far below.
   */
  private Map<String, float[]> channelPeaks(List<Tensor> calibration) throws IOException {
    Map<String, float[]> peaks = new HashMap<>();
    Products tapped =
        (graph, store, rows, layer) -> {
          if (Products.reducible(layer)) {
            String bothSigns =
                graph
                    .node("Concat", rows.name(), graph.apply("Neg", rows.name()))
                    .with("axis", 1)
                    .output();
            String peak = graph.apply("ReduceMax", bothSigns, graph.longs(0));
            graph.output(layer.weight().name() + ".peaks", peak, new int[] {2 * layer.inputs()});
            peaks.put(layer.weight().name(), new float[2 * layer.inputs()]);
          }
          return Products.float32(graph, store, rows, layer);
        };
    write(programs.subList(0, 1), tapped);
    if (peaks.isEmpty()) {
      return peaks;
    }
    Set<String> taps =
        peaks.keySet().stream().map(name -> name + ".peaks").collect(Collectors.toSet());
    int threads = Runtime.getRuntime().availableProcessors();
    try (Session session =
        Session.open(weights.file().resolveSibling(Graphs.ENCODER), Device.CPU, threads)) {
      for (Tensor input : calibration) {
        Map<String, Tensor> seen =
            session.run(Map.of(Graphs.INPUT, Tensor.stack(List.of(input))), taps);
        peaks.forEach(
            (name, most) -> {
              float[] now = requireNonNull(seen.get(name + ".peaks")).data();
              for (int i = 0; i < most.length; i++) {
                most[i] = Math.max(most[i], now[i]);
              }
            });
      }
    }
    return peaks;
  }

  private void write(List<Program> chosen, Products products) throws IOException {
    try (TensorStore store = new TensorStore(weights)) {
      for (Program program : chosen) {
        Graph graph = new Graph();
        GraphOps ops = new GraphOps(graph, store, products);
        program
            .inputs()
            .forEach(
                (name, shape) ->
                    graph.input(
                        name,
                        INDEX_INPUTS.contains(name) ? DataType.INT64 : DataType.FLOAT,
                        shape));
        Map<String, Value> results = program.body().apply(ops, Value::full);
        program
            .outputs()
            .forEach(
                (name, shape) ->
                    graph.output(name, ops.full(requireNonNull(results.get(name))), shape));
        graph.write(weights.file().resolveSibling(program.file()));
      }
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }
}
