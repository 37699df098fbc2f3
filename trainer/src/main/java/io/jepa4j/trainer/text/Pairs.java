package io.jepa4j.trainer.text;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.core.text.TextPreprocessing;
import io.jepa4j.trainer.data.Truncations;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Questions and answers as LLM-JEPA's sequences, each [pairs, tokens] and padded. The question and
 * the answer are rows of their own, so neither can attend to the other.
 *
 * @param joined the question, the separator and the answer
 * @param next for each token of that, the one after it if that is part of the answer or ends it;
 *     else -1
 * @param questions the question and {@code [PRED]}
 */
record Pairs(Tensor joined, Tensor next, Tensor questions, Tensor answers) {
  static Pairs of(List<Passage> passages, Checkpoint model, Truncations truncations) {
    TextPreprocessing reading = (TextPreprocessing) model.preprocessing();
    LanguageHead.Spec head =
        (LanguageHead.Spec)
            Objects.requireNonNull(model.architecture().heads().get(LanguageHead.NAME));
    int[] separator = head.separator().stream().mapToInt(id -> id).toArray();
    int room = reading.maxTokens() - Math.max(1, separator.length);
    List<Pairs> rows = new ArrayList<>();
    for (Passage passage : passages) {
      int[] asked = reading.loaded().encode(passage.text()).ids();
      int[] said = reading.loaded().encode(passage.answer()).ids();
      if (said.length == 0) {
        throw INVALID.because(
            "%s has no answer, and LLM-JEPA takes pairs. Call the columns question and answer, or"
                + " name them with --input-column and --label-column.",
            passage.name());
      }
      int[] question =
          Arrays.copyOf(asked, Math.min(asked.length, Math.max(room / 2, room - said.length)));
      int[] answer = Arrays.copyOf(said, Math.min(said.length, room - question.length));
      if (asked.length + said.length > room) {
        truncations.note(passage.name());
      }
      int[] unscored =
          IntStream.range(1, question.length + separator.length).map(unused -> -1).toArray();
      int[] end = {answer.length == said.length ? head.endToken() : said[answer.length]};
      rows.add(
          new Pairs(
              join(question, separator, answer),
              join(unscored, answer, end),
              join(question, new int[] {LanguageHead.predictToken(model.architecture().encoder())}),
              join(answer)));
    }
    Function<Function<Pairs, Tensor>, Tensor> stack =
        part -> Tensor.stackPadded(rows.stream().map(part).toList());
    return new Pairs(
        stack.apply(Pairs::joined),
        stack.apply(Pairs::next),
        stack.apply(Pairs::questions),
        stack.apply(Pairs::answers));
  }

  /** How many tokens {@link #tokenLoss} is the mean of. */
  long scored() {
    return IntStream.range(0, next.data().length).filter(i -> next.data()[i] >= 0).count();
  }

  /** The cross-entropy of the answers' tokens. The vocabulary is scored only at their positions. */
  NDArray tokenLoss(TorchOps ops, Encoder encoder, Head head) {
    Torch torch = ops.torch();
    List<NDArray> kept =
        torch
            .script(
                "at = torch.nonzero($next.flatten() >= 0).squeeze(1)\n"
                    + "[$states.flatten(0, 1).index_select(0, at), $next.flatten().index_select(0,"
                    + " at).to($int64)]")
            .with("states", encoder.apply(ops, torch.upload(joined)))
            .with("next", torch.upload(next))
            .runForList();
    return torch
        .script("torch.cross_entropy_loss($logits.to($float32), $truth)")
        .with("logits", head.apply(ops, unused -> kept.get(0)))
        .with("truth", kept.get(1))
        .run();
  }

  private static Tensor join(int[]... parts) {
    return Tensor.indices(Arrays.stream(parts).flatMapToInt(Arrays::stream).toArray());
  }
}
