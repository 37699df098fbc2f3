package io.jepa4j.inference.model;

import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.inference.engine.Engine;
import io.jepa4j.inference.engine.InputContext;
import io.jepa4j.inference.engine.QueryPlan;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Runs a classifier as V-JEPA's evaluation does: for each view, an attentive probe reads the tokens
 * of all segments at once, and the probabilities of the views are averaged.
 */
record Labelling(String head, Head.Spec spec, List<String> reads, Sampling sampling)
    implements QueryPlan<List<Label>> {
  @Override
  public CompletableFuture<List<Label>> start(InputContext context, DecodedInput decoded) {
    boolean acrossSegments =
        (spec.attendsAcrossSegments() || context.engine().grid().axes() == 1)
            && context.engine().takesAnyNumberOfTokens(head, reads.get(0));

    Map<Integer, List<CompletableFuture<Map<String, Tensor>>>> groups = new TreeMap<>();
    decoded
        .segments(sampling)
        .forEach(
            views -> {
              for (int view = 0; view < views.size(); view++) {
                groups
                    .computeIfAbsent(
                        acrossSegments ? view : groups.size(), unused -> new ArrayList<>())
                    .add(context.encode(views.get(view), reads, Function.identity()));
              }
            });
    return InputContext.all(
            groups.values().stream()
                .map(
                    group ->
                        InputContext.all(group)
                            .thenApply(segments -> probabilities(context.engine(), segments)))
                .toList())
        .thenApply(all -> rank(Vectors.mean(all)));
  }

  private float[] probabilities(Engine engine, List<Map<String, Tensor>> segments) {
    Map<String, Tensor> joined = new HashMap<>();
    for (String name : reads) {
      Tensor all = Tensor.stack(segments.stream().map(features -> features.get(name)).toList());
      joined.put(name, all.mergeFirstAxes());
    }
    float[] scores = engine.head(head, joined).data();
    Vectors.softmax(scores);
    return scores;
  }

  private List<Label> rank(float[] scores) {
    List<String> labels = spec.labels();
    return IntStream.range(0, scores.length)
        .mapToObj(i -> new Label(labels.get(i), scores[i]))
        .sorted(Comparator.comparingDouble(Label::score).reversed())
        .toList();
  }
}
