package io.jepa4j.export.freeze;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.onnx.GraphWriter;
import io.jepa4j.export.onnx.Program;
import io.jepa4j.inference.runtime.Session;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Runs the graphs of a staged bundle in ONNX Runtime, and refuses them if they are wrong. */
final class SelfCheck {
  private static final double MAX_RELATIVE_ERROR = 1e-3;
  private static final double MIN_MEAN_COSINE = 0.99;
  private static final double MIN_COSINE = 0.97;
  private static final int SELECTED_TOKENS = 32;

  /** One run of one graph. */
  private record Trial(Program program, Map<String, Tensor> inputs, Map<String, Tensor> outputs) {}

  private final GraphWriter graphs;
  private final List<Program> programs;
  private final Encoder encoder;
  private final List<Trial> trials = new ArrayList<>();
  private final List<Tensor> examples = new ArrayList<>();
  private List<float[]> embeddings = List.of();

  SelfCheck(GraphWriter graphs, List<Program> programs, Encoder encoder) {
    this.graphs = graphs;
    this.programs = programs;
    this.encoder = encoder;
  }

  /**
   * Compares every output of every float32 graph with the source's. A large encoder is given a few
   * tokens from all over the example, which still pass through every weight of every block.
   */
  void againstSource(Source source, Weights weights, Tensor example) throws IOException {
    int tokens = encoder.spec().stem().grid(example.shape()).tokens();
    boolean large = programs.get(0).defaults().containsKey(Graphs.SELECTION);
    int count = large ? Math.min(tokens, SELECTED_TOKENS) : tokens;
    int[] selected = new Random(0).ints(0, tokens).distinct().limit(count).sorted().toArray();
    Map<String, Tensor> known = new HashMap<>();
    known.put(Graphs.INPUT, Tensor.stack(List.of(example)));
    known.put(Graphs.SELECTION, indices(Arrays.stream(selected)));
    known.put(
        Graphs.VISIBLE,
        indices(IntStream.range(0, count).filter(i -> i % 4 == 0).map(i -> selected[i])));
    // These also number the rows of the encoder's output, of which there are only so many.
    known.put(
        Graphs.HIDDEN, indices(IntStream.range(0, count).filter(i -> i % 4 == 1 || count == 1)));
    for (Program program : programs) {
      Map<String, Tensor> inputs = program.trialInputs(known);
      // Trimming must leave the class token as the whole encoder gave it.
      Map<String, Tensor> expected =
          new HashMap<>(
              program.file().equals(Graphs.TRIMMED_ENCODER)
                  ? Map.of(Pooling.CLS.key(), requireNonNull(known.get(Pooling.CLS.key())))
                  : source.run(program, weights, inputs));
      expected.keySet().retainAll(program.outputs().keySet());
      Trial trial = new Trial(program, inputs, expected);
      trials.add(trial);
      known.putAll(trial.outputs());
      compare(trial, SelfCheck::requireEqual);
    }
  }

  /** Notes the embeddings of the float32 graph, before a reduced one replaces it. */
  void rememberEmbeddings(Iterator<Tensor> inputs) {
    embeddings = embed(inputs, examples::add);
  }

  /** Compares reduced graphs with the float32 ones, and returns what it measured. */
  Map<String, Double> againstFloat32(Precision precision) throws IOException {
    List<float[]> reduced = embed(examples.iterator(), example -> {});
    double[] cosines =
        IntStream.range(0, reduced.size())
            .mapToDouble(i -> Vectors.cosine(reduced.get(i), embeddings.get(i)))
            .toArray();
    double mean = Arrays.stream(cosines).average().orElseThrow();
    double least = Arrays.stream(cosines).min().orElseThrow();
    if (!(mean >= MIN_MEAN_COSINE && least >= MIN_COSINE)) {
      throw tooCoarse(precision, "its embeddings", mean, least);
    }
    for (Trial trial : trials.subList(1, trials.size())) {
      compare(
          trial,
          (output, actual, expected) -> {
            double cosine = Vectors.cosine(actual.data(), expected.data());
            if (!(cosine >= MIN_COSINE)) {
              throw tooCoarse(precision, output, cosine, cosine);
            }
          });
    }
    return Map.of(Exporter.MEAN_COSINE, mean, Exporter.MIN_COSINE, least);
  }

  private interface Comparison {
    void check(String output, Tensor actual, Tensor expected);
  }

  private void compare(Trial trial, Comparison comparison) throws IOException {
    try (Session session = graphs.openForTrial(trial.program())) {
      session
          .run(trial.inputs(), trial.outputs().keySet())
          .forEach(
              (name, actual) ->
                  comparison.check(
                      "\"" + name + "\" of " + trial.program().file(),
                      actual,
                      requireNonNull(trial.outputs().get(name))));
    }
  }

  private List<float[]> embed(Iterator<Tensor> inputs, Consumer<Tensor> onInput) {
    String output = encoder.spec().poolings().get(0).key();
    List<float[]> vectors = new ArrayList<>();
    try (Session session = graphs.openEncoder()) {
      while (inputs.hasNext()) {
        Tensor input = inputs.next();
        onInput.accept(input);
        Map<String, Tensor> result =
            session.run(Map.of(Graphs.INPUT, Tensor.stack(List.of(input))), Set.of(output));
        vectors.add(requireNonNull(result.get(output)).data());
      }
    }
    return vectors;
  }

  private static void requireEqual(String output, Tensor actual, Tensor expected) {
    if (!expected.finite()) {
      throw UNSUITABLE.because(
          "the model gives NaN or infinity for %s, so nothing was written. Its weights are damaged:"
              + " use another checkpoint.",
          output);
    }
    double error = Double.POSITIVE_INFINITY;
    if (Arrays.equals(actual.shape(), expected.shape())) {
      float[] a = actual.data();
      float[] b = expected.data();
      double squares =
          IntStream.range(0, a.length).mapToDouble(i -> Math.pow(a[i] - b[i], 2)).sum();
      error = Math.sqrt(squares / Math.max(Vectors.dot(b, b), 1e-12));
    }
    if (!(error <= MAX_RELATIVE_ERROR)) {
      throw UNSUITABLE.because(
          "%s differs from its source by %.2g of its size, so nothing was written. Please report"
              + " this, with the model's architecture.",
          output, error);
    }
  }

  private static Jepa4jException tooCoarse(
      Precision precision, String what, double mean, double least) {
    return UNSUITABLE.because(
        "in %s, %s would keep a cosine of only %.3f with fp32 (%.3f at worst), so nothing was"
            + " written. %s",
        precision,
        what,
        mean,
        least,
        precision == Precision.INT8
            ? "Run `jepa4j export` with --calibrate and a folder of typical inputs, or use fp32."
            : "Use fp32.");
  }

  private static Tensor indices(IntStream tokens) {
    return Tensor.stack(List.of(Tensor.indices(tokens.toArray())));
  }
}
