package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.input.Opened;
import io.jepa4j.core.input.TextPreprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.LanguageHead;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.Tokenizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Greedy decoding. The keys and values of earlier tokens are kept, so a step computes one token. A
 * text keeps its thread until it ends, so there are never more of these caches than threads.
 */
record Generation(String head, LanguageHead.Spec spec, Encoder.Spec encoder, int most)
    implements Query.Plan<Generated> {
  static Generation of(Architecture architecture, String head, int most) {
    return new Generation(
        head,
        (LanguageHead.Spec) requireNonNull(architecture.heads().get(head)),
        architecture.encoder(),
        most);
  }

  /**
   * An input's tokens, and some more after them.
   *
   * @param spare how many places must stay free. An input that has to be cut anyway leaves {@code
   *     wanted} free.
   */
  static int[] followedBy(Pass pass, Opened opened, List<Integer> more, int spare, int wanted) {
    int room = pass.engine.grid().tokens() - more.size();
    Optional<String> overflow = pass.limited(opened, room - spare).overflow();
    overflow.ifPresent(pass::truncate);
    float[] own =
        (overflow.isPresent() ? pass.limited(opened, room - wanted) : opened).input().data();
    return IntStream.concat(
            IntStream.range(0, own.length).map(i -> (int) own[i]), more.stream().mapToInt(id -> id))
        .toArray();
  }

  @Override
  public CompletableFuture<Generated> start(Pass pass, Opened opened) {
    int places = pass.engine.grid().tokens();
    int[] next = followedBy(pass, opened, spec.separator(), 1, Math.min(most, places / 2));
    int room = Math.min(most, places - next.length);
    Tokenizer tokenizer = ((TextPreprocessing) pass.engine.preprocessing()).loaded();
    Tensor past = Tensor.zeros(0, encoder.transformer().cacheWidth()); // [tokens, keys and values]
    List<Integer> tokens = new ArrayList<>();
    while (tokens.size() < room) {
      pass.requireWanted();
      Map<String, Tensor> outputs = step(pass.engine, next, past);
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

  /** Of those before {@code [PRED]}. */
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
