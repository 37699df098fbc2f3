package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.trainer.message.Messages.format;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.series.Forecaster;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.inference.runtime.Session;
import io.jepa4j.trainer.evaluate.Warnings;
import io.jepa4j.trainer.modality.Measurement;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Scores a bundle's forecaster as it is served, beside ridge regression and repeating the last
 * period.
 */
final class ForecastScores {
  private static final int WINDOWS_FOR_PERIOD = 512;

  /** The errors of one method so far. Steps without a recorded value do not count. */
  private static final class Errors {
    private double squares;
    private double absolutes;
    private long count;

    Errors add(Tensor predicted, Tensor actual) {
      for (int i = 0; i < actual.data().length; i++) {
        double error = predicted.data()[i] - actual.data()[i];
        if (!Float.isNaN(actual.data()[i])) {
          squares += error * error;
          absolutes += Math.abs(error);
          count++;
        }
      }
      return this;
    }

    List<String> report(String title, String prefix, Map<String, Double> scores) {
      if (count == 0) {
        throw INVALID.because(
            "every step that would be forecast is missing. Give data with values after the first"
                + " context.");
      }
      scores.put(prefix + "mse", squares / count);
      scores.put(prefix + "mae", absolutes / count);
      return List.of(title, format("%.3f", squares / count), format("%.3f", absolutes / count));
    }
  }

  private ForecastScores() {}

  static Measurement of(Bundle bundle, String name, ForecastWindows windows, int most) {
    Linear layer =
        ((Forecaster) requireNonNull(bundle.manifest().network().heads().get(name))).ridge();
    Weights weights = bundle.checkpoint().weights();
    float[][] slopes = weights.read(layer.weight().name()).vectors();
    float[] offsets = weights.read(layer.bias().name()).data();
    int period = period(windows, layer.inputs());
    Errors model = new Errors();
    Errors ridge = new Errors();
    Errors repeat = new Errors();
    int threads = Runtime.getRuntime().availableProcessors();
    try (Session encoder = Session.open(bundle.file(Graphs.ENCODER), Device.CPU, threads);
        Session head = Session.open(bundle.file(Graphs.head(name)), Device.CPU, threads)) {
      windows
          .batches(most)
          .forEach(
              batch -> {
                Map<String, Tensor> features =
                    new HashMap<>(
                        encoder.run(Map.of(Graphs.INPUT, batch.inputs()), Set.of(Graphs.TOKENS)));
                features.put(Forecaster.HISTORY, batch.history());
                model.add(
                    requireNonNull(head.run(features, Set.of(Graphs.LOGITS)).get(Graphs.LOGITS)),
                    batch.actual());
                ridge.add(
                    predict(
                        batch,
                        (history, step) -> offsets[step] + Vectors.dot(slopes[step], history)),
                    batch.actual());
                repeat.add(predict(batch, repeating(period)), batch.actual());
              });
    }
    Map<String, Double> scores = new HashMap<>();
    List<List<String>> table =
        List.of(
            List.of("method", "MSE", "MAE"),
            model.report("model", "", scores),
            ridge.report("ridge regression", "ridge_", scores),
            repeat.report(
                "repeat the last " + (period == 1 ? "step" : period + " steps"),
                "repeat_",
                scores));
    String title =
        format(
            "Head %s, %d steps from %d, on %,d windows, in deviations of the training data:",
            name, layer.outputs(), layer.inputs(), Math.min(most, windows.size()));
    boolean ridgeIsBetter = ridge.squares <= repeat.squares;
    Errors baseline = ridgeIsBetter ? ridge : repeat;
    String comparison =
        format(
            "its MSE is %.4f, and that of %s %.4f",
            model.squares / model.count,
            ridgeIsBetter ? "ridge regression" : "repeating the past",
            baseline.squares / baseline.count);
    List<String> warnings =
        Warnings.unlessBeaten(model.squares < baseline.squares, name, comparison);
    return new Measurement(name, title, table, scores, warnings);
  }

  private interface Rule {
    double at(float[] history, int step);
  }

  /** The period that repeats best on the scored data itself, which can only favour the baseline. */
  private static int period(ForecastWindows windows, int context) {
    List<ForecastWindows.Batch> sample = windows.batches(WINDOWS_FOR_PERIOD).toList();
    List<Double> losses =
        IntStream.rangeClosed(1, context)
            .mapToObj(
                period ->
                    sample.stream()
                        .mapToDouble(
                            batch ->
                                new Errors()
                                    .add(predict(batch, repeating(period)), batch.actual())
                                    .squares)
                        .sum())
            .toList();
    return 1 + losses.indexOf(Collections.min(losses));
  }

  private static Rule repeating(int period) {
    return (history, step) -> history[history.length - period + step % period];
  }

  private static Tensor predict(ForecastWindows.Batch batch, Rule rule) {
    float[][] histories = batch.history().vectors();
    Tensor predicted = Tensor.zeros(batch.actual().shape());
    int horizon = predicted.size(1);
    for (int i = 0; i < predicted.data().length; i++) {
      predicted.data()[i] = (float) rule.at(histories[i / horizon], i % horizon);
    }
    return predicted;
  }
}
