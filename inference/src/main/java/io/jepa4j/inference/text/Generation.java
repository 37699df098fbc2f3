package io.jepa4j.inference.text;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.DecodedText;
import io.jepa4j.core.text.LanguageHead;
import io.jepa4j.core.text.TextPreprocessing;
import io.jepa4j.core.text.Tokenizer;
import io.jepa4j.core.text.Truncation;
import io.jepa4j.inference.engine.Embeddings;
import io.jepa4j.inference.engine.Engine;
import io.jepa4j.inference.engine.InputContext;
import io.jepa4j.inference.engine.QueryPlan;
import io.jepa4j.inference.model.Generated;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Greedy decoding. The keys and values of earlier tokens are kept, so a step computes one token. A
 * text keeps its thread until it ends, so there are never more of these caches than threads.
 */
public record Generation(String head, LanguageHead.Spec spec, Encoder.Spec encoder, int most)
    implements QueryPlan<Generated> {
  public static Generation of(Architecture architecture, String head, int most) {
    return new Generation(
        head,
        (LanguageHead.Spec) requireNonNull(architecture.heads().get(head)),
        architecture.encoder(),
        most);
  }

  /** The plan that embeds a question followed by {@code [PRED]}. */
  public static QueryPlan<float[]> predictedAnswer(Architecture architecture, boolean normalize) {
    if (architecture.heads().values().stream()
        .noneMatch(
            head -> head instanceof LanguageHead.Spec language && language.predictsAnswers())) {
      throw UNSUITABLE.because(
          "this model does not predict answers. Pretrain one on questions and answers, with"
              + " the recipe llm-jepa-tiny.");
    }
    List<Integer> predict = List.of(LanguageHead.predictToken(architecture.encoder()));
    Embeddings embeddings = Embeddings.of(architecture, Pooling.LAST, normalize);
    return (context, decoded) ->
        embeddings.of(
            context, Stream.of(Tensor.indices(followedBy(context, decoded, predict, 0, 0))));
  }

  /**
   * An input's tokens, and some more after them.
   *
   * @param spare how many places must stay free. An input that has to be cut anyway leaves {@code
   *     wanted} free.
   */
  private static int[] followedBy(
      InputContext context, DecodedInput decoded, List<Integer> more, int spare, int wanted) {
    int room = context.engine().grid().tokens() - more.size();
    Truncation side = context.limits().truncation();
    DecodedText text = ((DecodedText) decoded).limited(room - spare, side);
    if (text.omissions().truncated()) {
      context.markTruncated();
      text = text.limited(room - wanted, side);
    }
    float[] own = text.input().data();
    return IntStream.concat(
            IntStream.range(0, own.length).map(i -> (int) own[i]), more.stream().mapToInt(id -> id))
        .toArray();
  }

  @Override
  public CompletableFuture<Generated> start(InputContext context, DecodedInput decoded) {
    int places = context.engine().grid().tokens();
    int[] next = followedBy(context, decoded, spec.separator(), 1, Math.min(most, places / 2));
    int room = Math.min(most, places - next.length);
    Tokenizer tokenizer = ((TextPreprocessing) context.engine().preprocessing()).loaded();
    Tensor past = Tensor.zeros(0, encoder.transformer().cacheWidth()); // [tokens, keys and values]
    List<Integer> tokens = new ArrayList<>();
    while (tokens.size() < room) {
      context.requireWanted();
      Map<String, Tensor> outputs = step(context.engine(), next, past);
      int best = likeliest(requireNonNull(outputs.get(Graphs.LOGITS)).data());
      if (best == spec.endToken()) {
        break;
      }
      tokens.add(best);
      past = appended(past, requireNonNull(outputs.get(Graphs.FRESH)));
      next = new int[] {best};
    }
    String text = tokenizer.decode(tokens.stream().mapToInt(id -> id).toArray());
    return CompletableFuture.completedFuture(
        new Generated(text, List.copyOf(tokens), tokens.size() < room));
  }

  private Map<String, Tensor> step(Engine engine, int[] ids, Tensor past) {
    int[] positions = IntStream.range(past.size(0), past.size(0) + ids.length).toArray();
    return engine.head(
        head,
        Map.of(
            Graphs.INPUT,
            Tensor.indices(ids),
            Graphs.POSITIONS,
            Tensor.indices(positions),
            Graphs.PAST,
            past),
        Set.of(Graphs.LOGITS, Graphs.FRESH));
  }

  /** The likeliest token, leaving out {@code [PRED]}. */
  private int likeliest(float[] logits) {
    int best = 0;
    for (int id = 1; id < LanguageHead.predictToken(encoder); id++) {
      best = logits[id] > logits[best] ? id : best;
    }
    return best;
  }

  private static Tensor appended(Tensor past, Tensor fresh) {
    float[] all = Arrays.copyOf(past.data(), past.data().length + fresh.data().length);
    System.arraycopy(fresh.data(), 0, all, past.data().length, fresh.data().length);
    return Tensor.of(all, past.size(0) + fresh.size(0), past.size(1));
  }
}
