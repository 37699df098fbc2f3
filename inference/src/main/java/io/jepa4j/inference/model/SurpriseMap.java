package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.input.Opened;
import io.jepa4j.core.input.Quiz;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Puts a quiz to the predictor, and measures how far its guesses are off. */
final class SurpriseMap {
  private static final List<String> NEEDS = List.of(Graphs.INPUT, Graphs.TOKENS);

  private final Engine engine;
  private final Quiz quiz;
  private final double[] sums;
  private final int[] counts;

  private SurpriseMap(Engine engine, Quiz quiz) {
    this.engine = engine;
    this.quiz = quiz;
    sums = new double[quiz.layers() * quiz.cells()];
    counts = new int[sums.length];
  }

  static CompletableFuture<Surprise> of(Pass pass, Opened opened) {
    Quiz quiz = opened.quiz(pass.engine.grid());
    pass.reserve((long) quiz.layers() * quiz.cells());
    SurpriseMap map = new SurpriseMap(pass.engine, quiz);
    return Pass.all(
            quiz.sheets()
                .map(
                    sheet -> {
                      List<Quiz.Question> questions = sheet.questions();
                      return pass.encode(
                          sheet.input(),
                          NEEDS,
                          features -> {
                            questions.forEach(question -> map.ask(features, question));
                            return true;
                          });
                    })
                .toList())
        .thenApply(done -> map.summary());
  }

  private void ask(Map<String, Tensor> features, Quiz.Question question) {
    Map<String, Tensor> result =
        engine.predict(
            features, Tensor.indices(question.visible()), Tensor.indices(question.hidden()));
    float[][] predicted = requireNonNull(result.get(Graphs.PREDICTED)).vectors();
    float[][] actual = requireNonNull(result.get(Graphs.ACTUAL)).vectors();
    for (int token = 0; token < actual.length; token++) {
      double sum = 0;
      for (int i = 0; i < actual[token].length; i++) {
        sum += Math.abs(predicted[token][i] - actual[token][i]);
      }
      count(question.cells().apply(question.hidden()[token]), sum / actual[token].length);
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
    float[] map = new float[quiz.cells()];
    for (int i = 0; i < sums.length; i++) {
      map[i % map.length] =
          Math.max(map[i % map.length], (float) (sums[i] / Math.max(1, counts[i])));
    }
    double score = IntStream.range(0, map.length).mapToDouble(i -> map[i]).average().orElseThrow();
    return new Surprise(
        score,
        quiz.sizes(),
        map,
        quiz.times().stream().map(Embeddings::rounded).toList(),
        quiz.pieces());
  }
}
