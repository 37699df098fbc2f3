package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.input.Clips;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Measures how far the predictor's guesses are off. A picture has each quarter hidden in turn. In a
 * video, each step of time is predicted from the few before it.
 */
final class SurpriseMap {
  private static final int QUARTERS = 4;
  private static final List<String> NEEDS = List.of(Graphs.INPUT, Graphs.TOKENS);

  /** The errors of one step of a video. */
  private record Step(double time, float[] errors) {}

  private final Pass pass;
  private final Grid grid;
  private final int perStep;

  SurpriseMap(Pass pass) {
    this.pass = pass;
    grid = pass.engine.grid();
    perStep = grid.size(-2) * grid.size(-1);
  }

  CompletableFuture<Surprise> apply(Clips clips) {
    if (clips.isStill()) {
      return pass.encode(
          clips.input(), NEEDS, features -> summary(byQuarters(features), grid.sizes(), List.of()));
    }
    int steps = grid.tokens() / perStep;
    return Pass.all(steps == 1 ? frameByFrame(clips) : fromThePast(clips, steps))
        .thenApply(this::timeline);
  }

  /** An encoder that has no sense of time sees a video as so many pictures. */
  private List<CompletableFuture<List<Step>>> frameByFrame(Clips clips) {
    pass.reserve(clips.consecutive(0).count() * perStep);
    return clips
        .consecutive(0)
        .map(
            window ->
                pass.encode(
                    clips.inputs(window, 1).get(0),
                    NEEDS,
                    features -> List.of(new Step(window.start(), byQuarters(features)))))
        .toList();
  }

  /** Every step gets as much past as any other, so that their errors can be compared. */
  private List<CompletableFuture<List<Step>>> fromThePast(Clips clips, int steps) {
    int past = Math.max(1, steps / 4);
    int tubelet = pass.engine.preprocessing().pixels().frameCount() / steps;
    double end = clips.seconds() - 1e-6;
    pass.reserve(clips.overlapping(past * tubelet).count() * (steps - past) * perStep);
    return clips
        .overlapping(past * tubelet)
        .map(
            window ->
                pass.encode(
                    clips.inputs(window, 1).get(0),
                    NEEDS,
                    features -> {
                      List<Step> own = new ArrayList<>();
                      for (int step = past; step < steps; step++) {
                        double time = window.start() + step * tubelet * window.step();
                        if (time < end) {
                          own.add(
                              new Step(
                                  time,
                                  errors(
                                      features,
                                      tokens(step - past, step),
                                      tokens(step, step + 1))));
                        }
                      }
                      return own;
                    }))
        .toList();
  }

  private float[] byQuarters(Map<String, Tensor> features) {
    float[] map = new float[grid.tokens()];
    for (int quarter = 0; quarter < QUARTERS; quarter++) {
      int chosen = quarter;
      int[] hidden = IntStream.range(0, map.length).filter(t -> quarter(t) == chosen).toArray();
      int[] visible = IntStream.range(0, map.length).filter(t -> quarter(t) != chosen).toArray();
      if (hidden.length > 0 && visible.length > 0) {
        float[] errors = errors(features, visible, hidden);
        for (int i = 0; i < hidden.length; i++) {
          map[hidden[i]] = errors[i];
        }
      }
    }
    return map;
  }

  private float[] errors(Map<String, Tensor> features, int[] visible, int[] hidden) {
    Map<String, Tensor> result =
        pass.engine.predict(features, Tensor.indices(visible), Tensor.indices(hidden));
    float[][] predicted = requireNonNull(result.get(Graphs.PREDICTED)).vectors();
    float[][] actual = requireNonNull(result.get(Graphs.ACTUAL)).vectors();
    float[] errors = new float[hidden.length];
    for (int token = 0; token < errors.length; token++) {
      double sum = 0;
      for (int i = 0; i < actual[token].length; i++) {
        sum += Math.abs(predicted[token][i] - actual[token][i]);
      }
      errors[token] = (float) (sum / actual[token].length);
    }
    return errors;
  }

  private Surprise timeline(List<List<Step>> windows) {
    List<Step> steps = windows.stream().flatMap(List::stream).toList();
    return summary(
        Tensor.stack(steps.stream().map(step -> Tensor.of(step.errors(), perStep)).toList()).data(),
        List.of(steps.size(), grid.size(-2), grid.size(-1)),
        steps.stream().map(step -> Embeddings.rounded(step.time())).toList());
  }

  private static Surprise summary(float[] map, List<Integer> sizes, List<Double> times) {
    double score = IntStream.range(0, map.length).mapToDouble(i -> map[i]).average().orElseThrow();
    return new Surprise(score, sizes, map, times);
  }

  private int[] tokens(int fromStep, int toStep) {
    return IntStream.range(fromStep * perStep, toStep * perStep).toArray();
  }

  private int quarter(int token) {
    int quarter = 0;
    for (int axis = grid.axes() - 2; axis < grid.axes(); axis++) {
      quarter = 2 * quarter + 2 * grid.coordinate(token, axis) / grid.size(axis);
    }
    return quarter;
  }
}
