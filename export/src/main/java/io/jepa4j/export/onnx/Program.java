package io.jepa4j.export.onnx;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * One graph of a bundle: its file, its inputs and outputs, and the computation between them. The
 * same program is written as ONNX and run on the source, which is how an export checks itself.
 *
 * @param inputs and {@code outputs} give each shape without the batch axis; -1 is a free size
 */
public record Program(
    String file, Map<String, int[]> inputs, Map<String, int[]> outputs, Body body) {
  /** Computes the outputs from the inputs, each by name. */
  public interface Body {
    <T> Map<String, T> apply(Ops<T> ops, Function<String, T> inputs);
  }

  /**
   * Inputs to try this graph on, as a batch of one: those that are known, and made-up ones for the
   * rest.
   */
  public Map<String, Tensor> trialInputs(Map<String, Tensor> known) {
    Map<String, Tensor> chosen = new HashMap<>(known);
    if (inputs.containsKey(Graphs.PAST)) { // One token, after two others.
      chosen.put(
          Graphs.INPUT,
          Tensor.stack(List.of(requireNonNull(known.get(Graphs.INPUT)).row(0).first(1))));
      chosen.put(Graphs.POSITIONS, Tensor.stack(List.of(Tensor.indices(new int[] {2}))));
    }
    inputs.forEach((name, shape) -> chosen.computeIfAbsent(name, unused -> madeUp(name, shape)));
    chosen.keySet().retainAll(inputs.keySet());
    return chosen;
  }

  private static Tensor madeUp(String name, int[] shape) {
    int[] sizes =
        Tensor.prepend(1, Arrays.stream(shape).map(size -> size < 0 ? 2 : size).toArray());
    return new Parameter(name, sizes, Parameter.Role.STATISTIC, 0, 0.1).initial(0);
  }

  /** Every graph of a model, the encoder's first. */
  public static List<Program> all(Checkpoint checkpoint) {
    Network network = checkpoint.network();
    Encoder encoder = network.encoder();
    boolean padded = encoder.spec().stem().padded();
    int[] input = open(checkpoint.preprocessing().shape(), padded);
    int[] tokens =
        open(
            new int[] {
              encoder.grid().tokens() + (encoder.spec().classToken() ? 1 : 0),
              encoder.spec().width()
            },
            padded);
    Map<String, int[]> features = new TreeMap<>(Map.of(Graphs.TOKENS, tokens));
    List<Program> programs = new ArrayList<>();
    network
        .predictor()
        .ifPresent(predictor -> programs.add(predictor(encoder, predictor, input, tokens)));
    checkpoint
        .architecture()
        .heads()
        .forEach(
            (name, spec) -> {
              Head head = requireNonNull(network.heads().get(name));
              if (spec.task() == Head.Task.GENERATE) {
                programs.add(generator(name, encoder, head, spec.output(input, encoder.spec())));
                return;
              }
              Map<String, int[]> reads = new TreeMap<>();
              spec.reads(encoder.spec())
                  .forEach(
                      feature -> reads.put(feature, feature.equals(Graphs.INPUT) ? input : tokens));
              features.putAll(reads);
              boolean anyLength =
                  spec.attendsAcrossSegments()
                      || (spec.task() == Head.Task.CLASSIFY && encoder.grid().axes() == 1);
              reads.replaceAll((feature, shape) -> open(shape, anyLength));
              reads.putAll(spec.conditions());
              programs.add(head(name, head, reads, spec.output(input, encoder.spec())));
            });
    features.remove(Graphs.INPUT);
    programs.add(0, encoder(encoder, input, features, false));
    if (encoder.spec().canTrim()) {
      programs.add(encoder(encoder, input, features, true));
    }
    return programs;
  }

  private static Program encoder(
      Encoder encoder, int[] input, Map<String, int[]> features, boolean trimmed) {
    Map<String, int[]> outputs = new LinkedHashMap<>();
    encoder
        .spec()
        .poolings()
        .forEach(pooling -> outputs.put(pooling.key(), new int[] {encoder.spec().width()}));
    outputs.putAll(features);
    outputs.computeIfPresent(Graphs.TOKENS, (name, shape) -> open(shape, trimmed));
    Body body =
        new Body() {
          @Override
          public <T> Map<String, T> apply(Ops<T> ops, Function<String, T> inputs) {
            UnaryOperator<T> keep = x -> trimmed ? ops.leading(x, inputs.apply(Graphs.KEPT)) : x;
            Map<String, T> results =
                encoder.features(ops, inputs.apply(Graphs.INPUT), features.keySet(), keep);
            T tokens = requireNonNull(results.get(Graphs.TOKENS));
            encoder
                .spec()
                .poolings()
                .forEach(
                    pooling ->
                        results.put(
                            pooling.key(),
                            encoder.pool(
                                ops,
                                tokens,
                                pooling,
                                encoder.present(ops, inputs.apply(Graphs.INPUT)))));
            return results;
          }
        };
    return trimmed
        ? new Program(
            Graphs.TRIMMED_ENCODER,
            new TreeMap<>(Map.of(Graphs.INPUT, input, Graphs.KEPT, new int[] {-1})),
            outputs,
            body)
        : new Program(Graphs.ENCODER, Map.of(Graphs.INPUT, input), outputs, body);
  }

  private static Program predictor(
      Encoder encoder, Predictor predictor, int[] input, int[] tokenShape) {
    int[] indices = {-1};
    int[] latents = {-1, encoder.spec().width()};
    Body body =
        new Body() {
          @Override
          public <T> Map<String, T> apply(Ops<T> ops, Function<String, T> inputs) {
            T visible = inputs.apply(Graphs.VISIBLE);
            T hidden = inputs.apply(Graphs.HIDDEN);
            T context = encoder.context(ops, inputs.apply(Graphs.INPUT), visible);
            T targets = predictor.targets(ops, predictor.latents(ops, inputs.apply(Graphs.TOKENS)));
            return Map.of(
                Graphs.PREDICTED, predictor.apply(ops, context, visible, hidden),
                Graphs.ACTUAL, ops.gather(targets, hidden));
          }
        };
    return new Program(
        Graphs.PREDICTOR,
        new TreeMap<>(
            Map.of(
                Graphs.INPUT,
                input,
                Graphs.TOKENS,
                tokenShape,
                Graphs.VISIBLE,
                indices,
                Graphs.HIDDEN,
                indices)),
        new TreeMap<>(Map.of(Graphs.PREDICTED, latents, Graphs.ACTUAL, latents)),
        body);
  }

  private static Program head(String name, Head head, Map<String, int[]> reads, int[] logits) {
    Body body =
        new Body() {
          @Override
          public <T> Map<String, T> apply(Ops<T> ops, Function<String, T> inputs) {
            return Map.of(Graphs.LOGITS, head.apply(ops, inputs));
          }
        };
    return new Program(Graphs.head(name), reads, Map.of(Graphs.LOGITS, logits), body);
  }

  /** One step of decoding. It holds the encoder again, whose weights it shares on disk. */
  private static Program generator(String name, Encoder encoder, Head head, int[] logits) {
    int[] each = {-1};
    int[] cache = {-1, encoder.spec().transformer().cacheWidth()};
    Body body =
        new Body() {
          @Override
          public <T> Map<String, T> apply(Ops<T> ops, Function<String, T> inputs) {
            Transformer.Extension<T> step =
                encoder.extend(
                    ops,
                    inputs.apply(Graphs.INPUT),
                    inputs.apply(Graphs.POSITIONS),
                    inputs.apply(Graphs.PAST));
            T last = encoder.pool(ops, step.output(), Pooling.LAST);
            return Map.of(
                Graphs.LOGITS, head.apply(ops, unused -> last), Graphs.FRESH, step.fresh());
          }
        };
    return new Program(
        Graphs.head(name),
        new TreeMap<>(Map.of(Graphs.INPUT, each, Graphs.POSITIONS, each, Graphs.PAST, cache)),
        new TreeMap<>(Map.of(Graphs.LOGITS, logits, Graphs.FRESH, cache)),
        body);
  }

  /** The shape, with its first size free if so wanted. */
  private static int[] open(int[] shape, boolean wanted) {
    return wanted ? Tensor.prepend(-1, Arrays.copyOfRange(shape, 1, shape.length)) : shape;
  }
}
