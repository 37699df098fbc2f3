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
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * One graph of a bundle: its file, its inputs and outputs, and the computation between them. The
 * same program is written as ONNX and run on the source, which is how an export checks itself.
 *
 * @param inputs and {@code outputs} give each shape without the batch axis; -1 is a free size
 * @param defaults constants of the graph, which a check may replace
 */
public record Program(
    String file,
    Map<String, int[]> inputs,
    Map<String, Tensor> defaults,
    Map<String, int[]> outputs,
    Body body) {
  /** An encoder with more tokens or parameters than these takes a {@link Graphs#SELECTION}. */
  private static final int MANY_TOKENS = 256;

  private static final long MANY_PARAMETERS = 200_000_000;

  private Program(String file, Map<String, int[]> inputs, Map<String, int[]> outputs, Body body) {
    this(file, inputs, Map.of(), outputs, body);
  }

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
    inputs.forEach(
        (name, shape) ->
            chosen.compute(
                name,
                (unused, value) -> value == null ? madeUp(name, shape) : filled(value, shape)));
    defaults.forEach(chosen::putIfAbsent);
    chosen.keySet().removeIf(name -> !inputs.containsKey(name) && !defaults.containsKey(name));
    return chosen;
  }

  /** Repeats the features of a selection until there are as many as a fixed shape wants. */
  private static Tensor filled(Tensor value, int[] shape) {
    if (shape[0] < 0 || shape[0] == value.size(1)) {
      return value;
    }
    Tensor rows = value.row(0);
    return Tensor.stack(
        List.of(
            Tensor.stack(
                IntStream.range(0, shape[0]).mapToObj(i -> rows.row(i % rows.size(0))).toList())));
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
    int[] usualInput = checkpoint.preprocessing().shape();
    int[] input = encoder.spec().stem().openShape(usualInput);
    boolean lengthsDiffer = !Arrays.equals(input, usualInput);
    boolean selects =
        encoder.spec().stem() instanceof PatchStem.Spec
            && (encoder.maxTokens() > MANY_TOKENS
                || network.parameters().child(Network.ENCODER).count() > MANY_PARAMETERS);
    int[] usualTokens = {
      encoder.grid().tokens() + (encoder.spec().classToken() ? 1 : 0), encoder.spec().width()
    };
    int[] tokens = open(usualTokens, lengthsDiffer || selects);
    Set<String> features = new TreeSet<>(Set.of(Graphs.TOKENS));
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
              boolean anyLength =
                  spec.attendsAcrossSegments()
                      || encoder.spec().stem().padded()
                      || (spec.task() == Head.Task.CLASSIFY
                          && (lengthsDiffer || encoder.grid().axes() == 1));
              Map<String, int[]> reads = new TreeMap<>();
              spec.reads(encoder.spec())
                  .forEach(
                      feature ->
                          reads.put(
                              feature,
                              open(
                                  feature.equals(Graphs.INPUT) ? usualInput : usualTokens,
                                  anyLength)));
              features.addAll(reads.keySet());
              reads.putAll(spec.conditions());
              programs.add(head(name, head, reads, spec.output(usualInput, encoder.spec())));
            });
    features.remove(Graphs.INPUT);
    Map<String, int[]> shapes = new TreeMap<>();
    features.forEach(feature -> shapes.put(feature, tokens));
    programs.add(0, encoder(encoder, input, shapes, selects, false));
    if (encoder.spec().canTrim()) {
      programs.add(encoder(encoder, input, shapes, selects, true));
    }
    return programs;
  }

  private static Program encoder(
      Encoder encoder, int[] input, Map<String, int[]> features, boolean selects, boolean trimmed) {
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
            T selection = selects ? inputs.apply(Graphs.SELECTION) : null;
            Map<String, T> results =
                encoder.features(
                    ops, inputs.apply(Graphs.INPUT), features.keySet(), selection, keep);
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
    Map<String, Tensor> defaults =
        selects
            ? Map.of(
                Graphs.SELECTION,
                Tensor.indices(IntStream.range(0, encoder.maxTokens()).toArray())
                    .reshape(1, encoder.maxTokens()))
            : Map.of();
    return trimmed
        ? new Program(
            Graphs.TRIMMED_ENCODER,
            new TreeMap<>(Map.of(Graphs.INPUT, input, Graphs.KEPT, new int[] {-1})),
            defaults,
            outputs,
            body)
        : new Program(Graphs.ENCODER, Map.of(Graphs.INPUT, input), defaults, outputs, body);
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
