package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.inference.engine.Engine;
import io.jepa4j.inference.engine.InputContext;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Runs the predictor on each mask of a plan, and maps its errors. */
final class SurpriseMap {
  private static final List<String> NEEDS = List.of(Graphs.INPUT, Graphs.TOKENS);

  private final Engine engine;
  private final SurprisePlan plan;
  private final double[] sums;
  private final int[] counts;

  private SurpriseMap(Engine engine, SurprisePlan plan) {
    this.engine = engine;
    this.plan = plan;
    sums = new double[plan.layers() * plan.cells()];
    counts = new int[sums.length];
  }

  static CompletableFuture<Surprise> of(InputContext context, SurprisePlan plan) {
    context.reserve((long) plan.layers() * plan.cells());
    SurpriseMap map = new SurpriseMap(context.engine(), plan);
    return InputContext.all(
            plan.windows()
                .map(
                    window -> {
                      List<SurprisePlan.MaskPair> masks = window.masks();
                      return context.encode(
                          window.input(),
                          NEEDS,
                          features -> {
                            masks.forEach(mask -> map.predict(features, mask));
                            return true;
                          });
                    })
                .toList())
        .thenApply(done -> map.summary());
  }

  private void predict(Map<String, Tensor> features, SurprisePlan.MaskPair mask) {
    Map<String, Tensor> result =
        engine.predict(features, Tensor.indices(mask.visible()), Tensor.indices(mask.hidden()));
    float[][] predicted = requireNonNull(result.get(Graphs.PREDICTED)).vectors();
    float[][] actual = requireNonNull(result.get(Graphs.ACTUAL)).vectors();
    for (int token = 0; token < actual.length; token++) {
      double sum = 0;
      for (int i = 0; i < actual[token].length; i++) {
        sum += Math.abs(predicted[token][i] - actual[token][i]);
      }
      count(mask.cells().apply(mask.hidden()[token]), sum / actual[token].length);
    }
  }

  private synchronized void count(IntStream cells, double error) {
    cells.forEach(
        cell -> {
          sums[cell] += error;
          counts[cell]++;
        });
  }

  private synchronized Surprise summary() {
    float[] map = new float[plan.cells()];
    for (int i = 0; i < sums.length; i++) {
      map[i % map.length] =
          Math.max(map[i % map.length], (float) (sums[i] / Math.max(1, counts[i])));
    }
    double score = IntStream.range(0, map.length).mapToDouble(i -> map[i]).average().orElseThrow();
    return new Surprise(
        score,
        plan.sizes(),
        map,
        plan.times().stream().map(time -> Math.round(time * 1000) / 1000.0).toList(),
        plan.pieces());
  }
}
