package io.jepa4j.trainer.logs;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.logs.Windows;
import io.jepa4j.core.network.NearestCentre;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.export.progress.Progress;
import io.jepa4j.inference.runtime.Session;
import io.jepa4j.trainer.cluster.Hdbscan;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.mask.Masks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Runs the graphs of a bundle on windows in large batches. It gives what the service gives, which
 * takes its inputs one by one.
 */
final class WindowRunner implements AutoCloseable {
  private static final int BATCH = 256;

  /**
   * What a model makes of each window.
   *
   * @param clusters {@link Hdbscan#NOISE} for a window that is in none
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Results(int[] clusters, float[] surprise) {}

  private final Bundle bundle;
  private final Device device;
  private final Windows windows;
  private final Map<String, Session> sessions = new HashMap<>();

  WindowRunner(Bundle bundle, Device device, Windows windows) {
    this.bundle = bundle;
    this.device = Session.resolve(device);
    this.windows = windows;
  }

  /** The {@link NearestCentre#direction} of each of some windows. */
  float[][] directions(int[] chosen) {
    return Indices.batches(chosen, BATCH).stream()
        .map(batch -> Map.of(Graphs.INPUT, inputs(Arrays.stream(batch))))
        .flatMap(input -> Stream.of(run(Graphs.ENCODER, input, Pooling.MEAN.key()).vectors()))
        .map(NearestCentre::direction)
        .toArray(float[][]::new);
  }

  Results score(String head) {
    Results results = new Results(new int[windows.size()], new float[windows.size()]);
    try (Progress progress = new Progress("Encoding", 0, windows.size(), "windows")) {
      for (int from = 0; from < windows.size(); from += BATCH) {
        Tensor input = inputs(IntStream.range(from, Math.min(windows.size(), from + BATCH)));
        Tensor tokens = run(Graphs.ENCODER, Map.of(Graphs.INPUT, input), Graphs.TOKENS);
        float[][] logits =
            run(Graphs.head(head), Map.of(Graphs.TOKENS, tokens), Graphs.LOGITS).vectors();
        float[] errors = errors(input, tokens);
        for (int row = 0; row < logits.length; row++) {
          results.clusters[from + row] = cluster(logits[row]);
          results.surprise[from + row] = errors[row];
        }
        progress.update(from + logits.length, "");
      }
    }
    return results;
  }

  @Override
  public void close() {
    sessions.values().forEach(Session::close);
  }

  /** The last label is that of no cluster. */
  private static int cluster(float[] logits) {
    int best = 0;
    for (int label = 1; label < logits.length; label++) {
      best = logits[label] > logits[best] ? label : best;
    }
    return best == logits.length - 1 ? Hdbscan.NOISE : best;
  }

  /** How far the predictor is off about each window's line, given its history. */
  private float[] errors(Tensor input, Tensor tokens) {
    int rows = input.size(0);
    int line = windows.shape().before();
    Map<String, Tensor> outputs =
        session(Graphs.PREDICTOR)
            .run(
                Map.of(
                    Graphs.INPUT,
                    input,
                    Graphs.TOKENS,
                    tokens,
                    Graphs.VISIBLE,
                    Masks.range(0, line, rows),
                    Graphs.HIDDEN,
                    Masks.range(line, line + 1, rows)),
                Set.of(Graphs.PREDICTED, Graphs.ACTUAL));
    float[] predicted = requireNonNull(outputs.get(Graphs.PREDICTED)).data();
    float[] actual = requireNonNull(outputs.get(Graphs.ACTUAL)).data();
    int width = actual.length / rows;
    float[] errors = new float[rows];
    for (int i = 0; i < actual.length; i++) {
      errors[i / width] += Math.abs(predicted[i] - actual[i]) / width;
    }
    return errors;
  }

  private Tensor inputs(IntStream chosen) {
    return Tensor.stack(chosen.mapToObj(windows::tensor).toList());
  }

  private Tensor run(String graph, Map<String, Tensor> inputs, String output) {
    return requireNonNull(session(graph).run(inputs, Set.of(output)).get(output));
  }

  private Session session(String graph) {
    return sessions.computeIfAbsent(
        graph,
        name ->
            Session.open(bundle.file(name), device, Runtime.getRuntime().availableProcessors()));
  }
}
