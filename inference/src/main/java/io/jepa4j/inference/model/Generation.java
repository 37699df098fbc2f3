package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.input.Opened;
import io.jepa4j.core.input.TextPreprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.LanguageHead;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Greedy decoding of one text. The keys and values of earlier tokens are kept, so a step computes
 * one token. Each step takes a turn of its own among the model's other work.
 */
final class Generation {
  private final Pass pass;
  private final String head;
  private final LanguageHead.Spec spec;
  private final List<Integer> tokens = new ArrayList<>();
  private final CompletableFuture<Generated> result = new CompletableFuture<>();
  private final int room;
  private Tensor past;

  private Generation(
      Pass pass, String head, LanguageHead.Spec spec, Encoder.Spec encoder, int room) {
    this.pass = pass;
    this.head = head;
    this.spec = spec;
    this.room = room;
    past = Tensor.zeros(0, encoder.transformer().cacheWidth());
  }

  static Query.Plan<Generated> plan(Architecture architecture, String head, int most) {
    LanguageHead.Spec spec = (LanguageHead.Spec) requireNonNull(architecture.heads().get(head));
    return (pass, opened) -> {
      int[] prompt = followedBy(pass, opened, spec.separator(), 1);
      Generation generation =
          new Generation(
              pass,
              head,
              spec,
              architecture.encoder(),
              Math.min(most, pass.engine.grid().tokens() - prompt.length));
      generation.step(prompt);
      return generation.result;
    };
  }

  /** An input's tokens and some more, with room for yet others. */
  static int[] followedBy(Pass pass, Opened opened, List<Integer> more, int spare) {
    float[] own = opened.input().data();
    int most = pass.engine.grid().tokens() - more.size() - spare;
    if (own.length > most) {
      pass.truncate(
          String.format(
              Locale.ROOT, "the text has %,d tokens, and there is room for %,d", own.length, most));
    }
    return IntStream.concat(
            IntStream.range(0, Math.min(own.length, most)).map(i -> (int) own[i]),
            more.stream().mapToInt(id -> id))
        .toArray();
  }

  private void step(int[] ids) {
    int seen = past.size(0);
    Map<String, Tensor> outputs =
        pass.engine.head(
            head,
            Map.of(
                Graphs.INPUT,
                Tensor.indices(ids),
                Graphs.POSITIONS,
                Tensor.indices(IntStream.range(seen, seen + ids.length).toArray()),
                Graphs.PAST,
                past),
            Set.of(Graphs.LOGITS, Graphs.FRESH));
    float[] logits = requireNonNull(outputs.get(Graphs.LOGITS)).data();
    int best = 0;
    for (int id = 1; id < logits.length - 1; id++) { // The last is [PRED].
      best = logits[id] > logits[best] ? id : best;
    }
    boolean finished = best == spec.endToken();
    if (!finished) {
      tokens.add(best);
    }
    if (finished || tokens.size() == room) {
      String text =
          ((TextPreprocessing) pass.engine.preprocessing())
              .loaded()
              .decode(tokens.stream().mapToInt(id -> id).toArray());
      result.complete(new Generated(text, List.copyOf(tokens), finished));
      return;
    }
    float[] fresh = requireNonNull(outputs.get(Graphs.FRESH)).data();
    float[] all = Arrays.copyOf(past.data(), past.data().length + fresh.length);
    System.arraycopy(fresh, 0, all, past.data().length, fresh.length);
    past = Tensor.of(all, seen + ids.length, past.size(1));
    int[] next = {best};
    pass.later(() -> step(next));
  }
}
