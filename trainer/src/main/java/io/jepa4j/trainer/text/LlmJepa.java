package io.jepa4j.trainer.text;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.trainer.data.Truncations;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Loop;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One decoder learns the next token of an answer, and to predict at {@code [PRED]} what it makes of
 * that answer alone. Gradients flow through both views. A twin with the same start and the same
 * batches may learn without the second term, as the baseline.
 */
final class LlmJepa implements Pretraining<LlmJepa.Batch> {
  private static final String BASELINE = "baseline";

  /** The twin's views are encoded only for the steps that are logged. */
  record Batch(Pairs pairs, boolean logged) {}

  /** The final states of {@code [PRED]} and of the answers' last tokens. */
  private record Latents(NDArray predicted, NDArray answers) {}

  private record Decoder(Encoder encoder, Head head) {
    Latents latents(TorchOps ops, Pairs pairs) {
      return new Latents(last(ops, pairs.questions()), last(ops, pairs.answers()));
    }

    private NDArray last(TorchOps ops, Tensor tokens) {
      NDArray input = ops.torch().upload(tokens);
      return encoder.pool(
          ops, encoder.apply(ops, input), Pooling.LAST, encoder.present(ops, input));
    }
  }

  private final Student student;
  private final LlmJepaSettings settings;
  private final Decoder own;
  private final @Nullable Decoder twin;
  private final Truncations truncations = new Truncations();

  LlmJepa(Student student, Variables variables) {
    this.student = student;
    settings = student.recipe().section(LlmJepaSettings.class);
    own =
        new Decoder(
            student.encoder(),
            Objects.requireNonNull(student.network().heads().get(LanguageHead.NAME)));
    variables.addLearned(student.network().parameters(), student.start().weights());
    twin = settings.baseline() ? twin(student.start(), variables) : null;
  }

  @Override
  public Batch batch(Views views, int index, double progress) {
    return new Batch(
        Pairs.of(((TextViews) views).passages(index), student.start(), truncations),
        index % Loop.LOG_EVERY == 0);
  }

  @Override
  public Objective.Loss loss(TorchOps ops, Batch batch) {
    Torch torch = ops.torch();
    NDArray tokens = batch.pairs().tokenLoss(ops, own.encoder(), own.head());
    Latents latents = own.latents(ops, batch.pairs());
    NDArray jepa =
        torch
            .script(
                switch (settings.loss()) {
                  case COSINE -> "1. - torch.cosine_similarity($predicted, $answers).mean()";
                  case L2 -> "torch.linalg_vector_norm($predicted - $answers, 2, [1]).mean()";
                  case MSE -> "torch.mse_loss($predicted, $answers)";
                  case INFONCE ->
                      """
                      logits = torch.cosine_similarity($predicted.unsqueeze(1), $answers.unsqueeze(0), 2) / $temperature
                      -(torch.log_softmax(logits, 1).diagonal().mean() + torch.log_softmax(logits, 0).diagonal().mean()) / 2.
                      """;
                })
            .with("predicted", latents.predicted())
            .with("answers", latents.answers())
            .with("temperature", settings.temperature())
            .run();
    Map<String, NDArray> terms = new TreeMap<>(Map.of("token_loss", tokens, "jepa", jepa));
    describe(torch, latents, "", terms);
    NDArray total = torch.math().weightedSum(settings.gamma(), tokens, settings.lambda(), jepa);
    if (twin != null) {
      NDArray plain = batch.pairs().tokenLoss(ops, twin.encoder(), twin.head());
      terms.put(BASELINE + "_token_loss", plain);
      if (batch.logged()) {
        describe(torch, twin.latents(ops.inference(), batch.pairs()), BASELINE + "_", terms);
      }
      // Its gradient without its value: the logged loss stays that of the model.
      total = torch.math().withGradientOf(total, plain);
    }
    return new Objective.Loss(total, terms, latents.predicted(), latents.answers());
  }

  @Override
  public Map<String, UnaryOperator<String>> companions() {
    return twin == null ? Map.of() : Map.of(BASELINE, name -> BASELINE + "." + name);
  }

  /** The cosine with the right answer means little unless that with wrong ones stays low. */
  private static void describe(
      Torch torch, Latents latents, String prefix, Map<String, NDArray> terms) {
    List<NDArray> figures =
        torch
            .script(
                """
                cosines = torch.cosine_similarity($predicted.detach().unsqueeze(1), $answers.detach().unsqueeze(0), 2)
                right = cosines.diagonal()
                count = float(right.size(0))
                [right.mean(), (cosines.sum() - right.sum()) / (count * (count - 1.)), (right >= cosines.amax([1])).to($float32).mean()]
                """)
            .with("predicted", latents.predicted())
            .with("answers", latents.answers())
            .runForList();
    terms.put(prefix + "answer_cosine", figures.get(0));
    terms.put(prefix + "wrong_answer_cosine", figures.get(1));
    terms.put(prefix + "recall_in_batch", figures.get(2));
  }

  private static Decoder twin(Checkpoint start, Variables variables) {
    Parameters copies = new Parameters().child(BASELINE);
    Encoder encoder =
        new Encoder(
            copies.child(Network.ENCODER),
            start.architecture().encoder(),
            start.preprocessing().shape());
    Head head =
        Objects.requireNonNull(start.architecture().heads().get(LanguageHead.NAME))
            .build(copies.child(Network.headPrefix(LanguageHead.NAME)), encoder);
    variables.addLearned(
        copies,
        copies.valued(copy -> start.weights().read(copy.name().substring(BASELINE.length() + 1))));
    return new Decoder(encoder, head);
  }
}
