package io.jepa4j.trainer.text;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.trainer.message.Messages.format;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.modality.EvaluationInput;
import io.jepa4j.trainer.modality.Measurement;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * How well a model's predictor does on texts that it has not seen, with the hidden tokens that
 * {@code /surprise} uses.
 */
final class LatentScores {
  private static final int MAX_TEXTS = 1000;
  private static final List<String> KEYS = List.of("", "other_text_");
  private static final List<String> TITLES = List.of("from its own context", "from another text");

  private LatentScores() {}

  /** A predictor that ignores its context does as well from another text as from the right one. */
  static Measurement of(EvaluationInput evaluation, List<Passage> passages) {
    Torch torch = evaluation.torch();
    Checkpoint model = evaluation.bundle().checkpoint();
    List<Tensor> texts =
        Indices.spread(passages.size(), MAX_TEXTS)
            .mapToObj(passages::get)
            .map(
                passage -> model.preprocessing().open(passage.content(), InputLimits.LOCAL).input())
            .filter(text -> text.size(0) > 1)
            .sorted(Comparator.comparingInt(text -> text.size(0)))
            .toList();
    if (texts.size() < 2) {
      throw INVALID.because(
          "%s has fewer than two texts of two tokens. Give more.", evaluation.test());
    }
    double[] sums = new double[4];
    int pairs = texts.size() / 2;
    try (Torch.Scope unused = torch.scope()) {
      Network network = model.network();
      TorchOps ops = TorchOps.frozen(torch, network.parameters(), model.weights());
      for (int i = 1; i < texts.size(); i += 2) {
        float[] errors =
            errors(
                ops,
                network,
                Tensor.stack(
                    List.of(texts.get(i - 1), texts.get(i).first(texts.get(i - 1).size(0)))),
                i / 2);
        Arrays.setAll(sums, at -> sums[at] + errors[at] / pairs);
      }
    }
    Map<String, Double> scores = new LinkedHashMap<>();
    List<List<String>> table = new ArrayList<>(List.of(List.of("prediction", "L2", "cosine")));
    for (int row = 0; row < 2; row++) {
      scores.put(KEYS.get(row) + "l2", sums[2 * row]);
      scores.put(KEYS.get(row) + "cosine", sums[2 * row + 1]);
      table.add(
          List.of(
              TITLES.get(row), format("%.4f", sums[2 * row]), format("%.4f", sums[2 * row + 1])));
    }
    return new Measurement(
        "latents", format("Hidden latents of %,d texts", texts.size()), table, scores);
  }

  /**
   * The L2 error and the cosine for two texts of one length, then both with the predictions
   * exchanged.
   */
  private static float[] errors(TorchOps ops, Network network, Tensor pair, int turn) {
    Torch torch = ops.torch();
    Predictor predictor = network.predictor().orElseThrow();
    List<SurprisePlan.MaskPair> questions =
        SurprisePlan.inTurns(pair.size(1), token -> token % 4, 0);
    SurprisePlan.MaskPair question = questions.get(turn % questions.size());
    try (Torch.Scope unused = torch.scope()) {
      NDArray input = torch.upload(pair);
      NDArray visible =
          torch.upload(Tensor.stack(Collections.nCopies(2, Tensor.indices(question.visible()))));
      NDArray hidden =
          torch.upload(Tensor.stack(Collections.nCopies(2, Tensor.indices(question.hidden()))));
      NDArray predicted =
          predictor.apply(ops, network.encoder().context(ops, input, visible), visible, hidden);
      NDArray wanted =
          ops.gather(
              predictor.targets(ops, predictor.latents(ops, network.encoder().apply(ops, input))),
              hidden);
      return torch
          .download(
              torch
                  .script(
                      """
                      other = $predicted.flip([0])
                      torch.stack([torch.mse_loss($predicted, $wanted), torch.cosine_similarity($predicted, $wanted, 2).mean(), torch.mse_loss(other, $wanted), torch.cosine_similarity(other, $wanted, 2).mean()])
                      """)
                  .with("predicted", predicted)
                  .with("wanted", wanted)
                  .run())
          .data();
    }
  }
}
