package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import java.util.Map;
import java.util.stream.IntStream;

/** Hides each quarter of an input in turn, and measures how far the predictor's guess is off. */
final class SurpriseMap {
  private static final int QUARTERS = 4;

  private SurpriseMap() {}

  static Surprise compute(Engine engine, Map<String, Tensor> features) {
    Grid grid = engine.grid();
    float[] map = new float[grid.tokens()];
    for (int quarter = 0; quarter < QUARTERS; quarter++) {
      int hiddenQuarter = quarter;
      int[] hidden =
          IntStream.range(0, map.length).filter(t -> quarter(grid, t) == hiddenQuarter).toArray();
      int[] visible =
          IntStream.range(0, map.length).filter(t -> quarter(grid, t) != hiddenQuarter).toArray();
      if (hidden.length > 0 && visible.length > 0) {
        Map<String, Tensor> result =
            engine.predict(features, Tensor.indices(visible), Tensor.indices(hidden));
        float[][] predicted = requireNonNull(result.get(Graphs.PREDICTED)).vectors();
        float[][] actual = requireNonNull(result.get(Graphs.ACTUAL)).vectors();
        for (int i = 0; i < hidden.length; i++) {
          map[hidden[i]] = meanAbsoluteError(predicted[i], actual[i]);
        }
      }
    }
    double score = IntStream.range(0, map.length).mapToDouble(i -> map[i]).average().orElseThrow();
    return new Surprise(score, grid.sizes(), map);
  }

  private static int quarter(Grid grid, int token) {
    int quarter = 0;
    for (int axis = grid.axes() - 2; axis < grid.axes(); axis++) {
      quarter = 2 * quarter + 2 * grid.coordinate(token, axis) / grid.size(axis);
    }
    return quarter;
  }

  private static float meanAbsoluteError(float[] a, float[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += Math.abs(a[i] - b[i]);
    }
    return (float) (sum / a.length);
  }
}
