package io.jepa4j.trainer.cells;

import static io.jepa4j.trainer.message.Messages.format;

import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.trainer.modality.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compares predicted changes with measured ones, on the genes that the controls express most. */
final class PerturbationScores {
  private static final int MAX_GENES = 1000;

  /** Who predicts. */
  enum Method {
    MODEL,
    NO_CHANGE,
    MEAN,
    OWN_MEAN,
    ADDITIVE,
    LINEAR;

    String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The correlation is NaN for a constant prediction. */
  private record Score(double distance, double correlation) {}

  private record Row(String name, int cells, Map<Method, Score> scores) {}

  private final int[] genes;
  private final List<Row> rows = new ArrayList<>();

  PerturbationScores(float[] control) {
    genes =
        IntStream.range(0, control.length)
            .boxed()
            .sorted(Comparator.comparingDouble(gene -> -control[gene]))
            .limit(MAX_GENES)
            .mapToInt(gene -> gene)
            .toArray();
  }

  void add(String name, int cells, float[] measured, Map<Method, float[]> predictions) {
    Map<Method, Score> scores = new HashMap<>();
    predictions.forEach((method, predicted) -> scores.put(method, score(predicted, measured)));
    rows.add(new Row(name, cells, scores));
  }

  /** The last row is the mean over the others, for each method that predicts them all. */
  Optional<Measurement> measurement(String key, String title) {
    if (rows.isEmpty()) {
      return Optional.empty();
    }
    List<Method> methods =
        Arrays.stream(Method.values())
            .filter(method -> rows.stream().anyMatch(row -> row.scores().containsKey(method)))
            .toList();
    List<List<String>> table = new ArrayList<>();
    table.add(
        Stream.concat(
                Stream.of("perturbation", "cells"),
                methods.stream().map(method -> method.key().replace('_', ' ')))
            .toList());
    Map<String, Double> scores = new TreeMap<>();
    for (Row row : Stream.concat(rows.stream(), Stream.of(average(methods))).toList()) {
      table.add(
          Stream.concat(
                  Stream.of(row.name(), Integer.toString(row.cells())),
                  methods.stream().map(method -> shown(row.scores().get(method))))
              .toList());
      row.scores()
          .forEach(
              (method, score) -> {
                scores.put(row.name() + "." + method.key() + ".l2", score.distance());
                scores.put(row.name() + "." + method.key() + ".correlation", score.correlation());
              });
    }
    scores.values().removeIf(score -> score.isNaN());
    return Optional.of(
        new Measurement(
            key,
            format("%s: L2 distance / correlation of the change in %,d genes", title, genes.length),
            table,
            scores));
  }

  private Row average(List<Method> methods) {
    Map<Method, Score> means = new HashMap<>();
    for (Method method : methods) {
      List<Score> all =
          rows.stream().map(row -> row.scores().get(method)).filter(Objects::nonNull).toList();
      if (all.size() == rows.size()) {
        means.put(
            method,
            new Score(
                all.stream().mapToDouble(Score::distance).sum() / all.size(),
                all.stream().mapToDouble(Score::correlation).sum() / all.size()));
      }
    }
    return new Row("all", rows.stream().mapToInt(Row::cells).sum(), means);
  }

  private Score score(float[] predicted, float[] measured) {
    float[] a = Effects.floats(genes.length, i -> predicted[genes[i]]);
    float[] b = Effects.floats(genes.length, i -> measured[genes[i]]);
    float[] error = Effects.difference(a, b);
    float[] x = centred(a);
    float[] y = centred(b);
    return new Score(
        Math.sqrt(Vectors.dot(error, error)),
        Vectors.dot(x, y) / Math.sqrt(Vectors.dot(x, x) * Vectors.dot(y, y)));
  }

  private static float[] centred(float[] values) {
    double mean =
        IntStream.range(0, values.length).mapToDouble(i -> values[i]).sum() / values.length;
    return Effects.floats(values.length, i -> values[i] - mean);
  }

  private static String shown(@Nullable Score score) {
    if (score == null) {
      return "";
    }
    return Double.isNaN(score.correlation())
        ? format("%.3f", score.distance())
        : format("%.3f / %5.2f", score.distance(), score.correlation());
  }
}
