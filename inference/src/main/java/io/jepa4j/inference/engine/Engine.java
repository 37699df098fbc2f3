package io.jepa4j.inference.engine;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.inference.runtime.DualSession;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntSupplier;

/** The sessions of one bundle. Any thread may use them. */
public final class Engine implements AutoCloseable {
  /** In a batch of clips: [batch, channels, frames, height, width]. */
  private static final int FRAME_AXIS = 2;

  private final Bundle bundle;
  private final Device device;
  private final int threads;
  private final IntSupplier demand;
  private final Grid grid;
  private final long usualNumbers;
  private final Map<String, DualSession> sessions = new ConcurrentHashMap<>();

  public Engine(Bundle bundle, Device device, int threads, IntSupplier demand) {
    this.demand = demand;
    this.bundle = bundle;
    this.device = device;
    this.threads = threads;
    Manifest manifest = bundle.manifest();
    grid = manifest.architecture().encoder().stem().grid(manifest.preprocessing().shape());
    usualNumbers = Tensor.count(manifest.preprocessing().shape());
    bundle
        .defect()
        .ifPresent(
            text ->
                System.getLogger(Engine.class.getName()).log(System.Logger.Level.WARNING, text));
  }

  public Grid grid() {
    return grid;
  }

  public Preprocessing preprocessing() {
    return bundle.manifest().preprocessing();
  }

  /** Whether a head's graph leaves the length of a feature open. */
  public boolean takesAnyNumberOfTokens(String head, String feature) {
    return session(Graphs.head(head)).isOpen(feature, 1);
  }

  /**
   * Loads the encoder and the heads, and runs the encoder once. A CPU gains nothing from a whole
   * clip, so it gets one tubelet where the graph allows that.
   */
  public void warmUp() {
    Tensor example = preprocessing().example(0);
    if (device.type() == Device.Type.CPU && takesShortClips()) {
      example = Strides.slice(example, 1, 0, example.size(1) / grid.size(0));
    }
    encode(List.of(example), Set.of(Graphs.TOKENS));
    bundle.manifest().architecture().heads().keySet().forEach(name -> session(Graphs.head(name)));
  }

  public Map<String, Tensor> encode(List<Tensor> inputs, Set<String> outputs) {
    Map<String, Tensor> fed = new HashMap<>(Map.of(Graphs.INPUT, Tensor.stackPadded(inputs)));
    if (trims()) {
      int kept = outputs.equals(Set.of(Pooling.CLS.key())) ? 1 : 1 + grid.tokens();
      fed.put(Graphs.KEPT, Tensor.zeros(inputs.size(), kept));
    }
    return encoder().run(fed, outputs);
  }

  public Tensor head(String name, Map<String, Tensor> features) {
    return requireNonNull(head(name, features, Set.of(Graphs.LOGITS)).get(Graphs.LOGITS));
  }

  public Map<String, Tensor> head(String name, Map<String, Tensor> inputs, Set<String> outputs) {
    Map<String, Tensor> result = session(Graphs.head(name)).run(alone(inputs), outputs);
    result.replaceAll((output, batch) -> finite(batch.row(0)));
    return result;
  }

  /**
   * Whether the encoder takes clips of any number of tubelets. Those of bundle version 1 do not.
   */
  public boolean takesShortClips() {
    return encoder().isOpen(Graphs.INPUT, FRAME_AXIS);
  }

  /** Whether inputs differ in length. */
  public boolean pads() {
    return bundle.manifest().architecture().encoder().stem().padded();
  }

  public int tokensOf(Tensor input) {
    return pads()
        ? input.size(0)
        : (int) ((long) grid.tokens() * input.data().length / usualNumbers);
  }

  /** One input's part of a batch's output, without its padding. */
  public Tensor own(Tensor output, int row, Tensor input) {
    return finite(
        pads() && output.shape().length == 3
            ? output.row(row).first(input.size(0))
            : output.row(row));
  }

  /** The predictor's graph holds a second copy of the encoder, so it is loaded on first use. */
  public Map<String, Tensor> predict(Map<String, Tensor> features, Tensor visible, Tensor hidden) {
    if (!sessions.containsKey(Graphs.PREDICTOR) && !bundle.unchanged()) {
      throw Jepa4jException.Kind.UNAVAILABLE.because(
          "the model's files were replaced after it was loaded. Load it again.");
    }
    Map<String, Tensor> inputs = alone(features);
    inputs.putAll(alone(Map.of(Graphs.VISIBLE, visible, Graphs.HIDDEN, hidden)));
    Map<String, Tensor> result =
        session(Graphs.PREDICTOR).run(inputs, Set.of(Graphs.PREDICTED, Graphs.ACTUAL));
    result.values().forEach(this::finite);
    return result;
  }

  public Tensor finite(Tensor output) {
    if (!output.finite()) {
      throw Jepa4jException.Kind.UNSUITABLE
          .because(
              "the model's activations overflowed in %s for this input. Use the model in fp32.",
              bundle.manifest().precision())
          .withFlag("--precision fp32");
    }
    return output;
  }

  @Override
  public void close() {
    sessions.values().forEach(DualSession::close);
    sessions.clear();
  }

  private boolean trims() {
    return bundle.manifest().files().containsKey(Graphs.TRIMMED_ENCODER);
  }

  private DualSession encoder() {
    return session(trims() ? Graphs.TRIMMED_ENCODER : Graphs.ENCODER);
  }

  private DualSession session(String graph) {
    return sessions.computeIfAbsent(
        graph, name -> new DualSession(bundle, name, device, threads, demand));
  }

  /** Each tensor as a batch of one. */
  private static Map<String, Tensor> alone(Map<String, Tensor> tensors) {
    Map<String, Tensor> batches = new HashMap<>(tensors);
    batches.replaceAll((name, tensor) -> tensor.reshape(Tensor.prepend(1, tensor.shape())));
    return batches;
  }
}
