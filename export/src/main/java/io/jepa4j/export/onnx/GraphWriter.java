package io.jepa4j.export.onnx;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.inference.runtime.Session;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes the graphs of a bundle beside its weights file, replacing any that are there. */
public final class GraphWriter {
  private static final Set<String> INDEX_INPUTS =
      Set.of(Graphs.VISIBLE, Graphs.HIDDEN, Graphs.POSITIONS);

  private static final int THREADS = Runtime.getRuntime().availableProcessors();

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

  public void writeInt8(Calibration calibration, Calibration.QuantizationScheme scheme)
      throws IOException {
    write(programs, calibration.products(scheme));
  }

  /** Loads a written graph for one run, with its {@link Program#defaults} as inputs. */
  public Session openForTrial(Program program) throws IOException {
    Path file = weights.file().resolveSibling(program.file());
    Path copy = file.resolveSibling("trial.onnx");
    try {
      Graph.copyWithInputs(file, program.defaults().keySet(), copy);
      return Session.open(copy, Device.CPU, THREADS, Session.Loading.UNPACKED);
    } finally {
      Files.deleteIfExists(copy);
    }
  }

  /** Loads the encoder as it has been written. */
  public Session openEncoder() {
    return Session.open(weights.file().resolveSibling(Graphs.ENCODER), Device.CPU, THREADS);
  }

  /** Runs the encoder with a tap on the input of each reducible layer, named after its weight. */
  public Calibration calibrate(Iterator<Tensor> inputs) throws IOException {
    Map<String, String> layerOfTap = new HashMap<>();
    Products tapped =
        (graph, store, rows, layer) -> {
          if (Products.reducible(layer)) {
            String tap = layer.weight().name() + ".inputs";
            Channels.tap(graph, tap, rows.name(), layer.inputs());
            layerOfTap.put(tap, layer.weight().name());
          }
          return Products.float32(graph, store, rows, layer);
        };
    write(programs.subList(0, 1), tapped);
    Map<String, Channels> seen = new HashMap<>();
    if (layerOfTap.isEmpty()) {
      return new Calibration(seen);
    }
    try (Session session = openEncoder()) {
      for (int i = 0; inputs.hasNext(); i++) {
        int before = i;
        session
            .run(Map.of(Graphs.INPUT, Tensor.stack(List.of(inputs.next()))), layerOfTap.keySet())
            .forEach(
                (tap, values) ->
                    seen.merge(
                        requireNonNull(layerOfTap.get(tap)),
                        Channels.of(values),
                        (old, now) -> old.and(now, before)));
      }
    }
    return new Calibration(seen);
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
        program.defaults().forEach(graph::replaceable);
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
