package io.jepa4j.trainer.text;

import static io.jepa4j.trainer.message.Messages.format;

import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.TextInput;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.storage.Content;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.inference.model.Generated;
import io.jepa4j.inference.model.Model;
import io.jepa4j.inference.model.Query;
import io.jepa4j.trainer.data.Truncations;
import io.jepa4j.trainer.data.Unreadable;
import io.jepa4j.trainer.evaluate.BulkQuery;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * A language model on questions and answers: whether it finds the right answer among all, and
 * whether it writes it.
 */
record AnswerScores(EvaluationInput evaluation, List<Passage> pairs) {
  private static final int BATCH = 16;

  /** In GSM8K, what follows this mark is the result. */
  private static final String RESULT = "####";

  Measurement measure() {
    Map<String, Double> scores = new LinkedHashMap<>();
    try (Model model = evaluation.load()) {
      if (model.answers(Query.predictedAnswer(true))) {
        retrieval(model, scores);
      }
      TfIdf words = new TfIdf(pairs.stream().map(Passage::answer).toList());
      scores.put(
          "tf_idf_recall_at_1",
          share(i -> isRight(i, TfIdf.best(words.cosines(pairs.get(i).text())))));
      scores.put("chance_recall_at_1", 1.0 / pairs.size());
      scores.put("token_loss", tokenLoss());
      int longest = evaluation.bundle().manifest().preprocessing().shape()[0];
      List<Generated> written = ask(model, Passage::text, Query.generation(longest));
      scores.put(
          "exact_match",
          share(i -> result(written.get(i).text()).equals(result(pairs.get(i).answer()))));
    }
    List<List<String>> table = new ArrayList<>(List.of(List.of("measure", "value")));
    scores.forEach(
        (name, value) ->
            table.add(
                List.of(
                    name.replace("tf_idf", "TF-IDF").replace("_at_", "@").replace('_', ' '),
                    format("%.4f", value))));
    return new Measurement(
        "answers", format("%,d questions and their answers", pairs.size()), table, scores);
  }

  private void retrieval(Model model, Map<String, Double> scores) {
    List<float[]> predicted = ask(model, Passage::text, Query.predictedAnswer(true));
    List<float[]> answers = ask(model, Passage::answer, Query.embedding(Pooling.LAST, true));
    int count = pairs.size();
    scores.put(
        "recall_at_1",
        share(
            i ->
                isRight(
                    i,
                    TfIdf.best(
                        answers.stream()
                            .mapToDouble(answer -> Vectors.dot(predicted.get(i), answer))
                            .toArray()))));
    double right =
        IntStream.range(0, count)
            .mapToDouble(i -> Vectors.dot(predicted.get(i), answers.get(i)))
            .average()
            .orElseThrow();
    double all = Vectors.dot(Vectors.mean(predicted), Vectors.mean(answers));
    scores.put("answer_cosine", right);
    scores.put("wrong_answer_cosine", (count * all - right) / Math.max(1, count - 1));
  }

  private double tokenLoss() {
    Torch torch = evaluation.torch();
    Checkpoint model = evaluation.bundle().checkpoint();
    Network network = model.network();
    Truncations truncations = new Truncations();
    double sum = 0;
    long tokens = 0;
    try (Torch.Scope unused = torch.scope()) {
      TorchOps ops = TorchOps.frozen(torch, network.parameters(), model.weights());
      for (int from = 0; from < pairs.size(); from += BATCH) {
        Pairs batch =
            Pairs.of(pairs.subList(from, Math.min(pairs.size(), from + BATCH)), model, truncations);
        sum +=
            batch.scored()
                * torch.number(
                    torch.withoutGradients(
                        () ->
                            batch.tokenLoss(
                                ops,
                                network.encoder(),
                                Objects.requireNonNull(network.heads().get(LanguageHead.NAME)))));
        tokens += batch.scored();
      }
    }
    return sum / tokens;
  }

  private <R> List<R> ask(Model model, Function<Passage, String> side, Query<R> query) {
    List<R> answers = new ArrayList<>();
    BulkQuery.forEach(
        model,
        pairs.stream().map(Passage::name).toList(),
        pairs.stream().map(side).map(TextInput::bytesOf).map(Content::of).toList(),
        query,
        new Unreadable(pairs.size(), 0),
        (index, answer) -> answers.add(answer));
    return answers;
  }

  private boolean isRight(int question, int found) {
    return pairs.get(found).answer().equals(pairs.get(question).answer());
  }

  private double share(IntPredicate right) {
    return IntStream.range(0, pairs.size()).parallel().filter(right).count()
        / (double) pairs.size();
  }

  private static String result(String answer) {
    int mark = answer.lastIndexOf(RESULT);
    return (mark < 0 ? answer : answer.substring(mark + RESULT.length()).replace(",", "")).strip();
  }
}
