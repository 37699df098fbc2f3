package io.jepa4j.inference.model;

import java.util.function.BiFunction;
import static java.util.Objects.requireNonNull;
import io.jepa4j.core.network.Architecture;
import java.util.Comparator;
import java.util.function.Function;
import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.network.Head;
import java.util.stream.IntStream;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import static java.util.Objects.requireNonNullElse;
import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

/**
 * What to compute for an input. Different queries share a batch, and so one pass of the encoder.
 *
 * @param <R> the answer for one input
 */
public final class Query<R> {
  /** A query fitted to one model: the encoder's input and outputs that it needs, and what it makes of them. */
  record Plan<R>(List<String> needs, BiFunction<Engine, Map<String, Tensor>, R> finish) {
    static <R> Plan<R> of(String output, Function<Tensor, R> finish) {
      return new Plan<>(List.of(output), (engine, features) -> finish.apply(requireNonNull(features.get(output))));
    }
  }

  private final Function<Architecture, Plan<R>> planner;

  private Query(Function<Architecture, Plan<R>> planner) {
    this.planner = planner;
  }

  /** One vector of length 1, pooled in the model's own way. */
  public static Query<float[]> embedding() {
    return embedding(null, true);
  }

  /** One vector. A null pooling is the model's own. */
  public static Query<float[]> embedding(@Nullable Pooling pooling, boolean normalize) {
    return new Query<>(
        architecture -> {
          List<Pooling> offered = architecture.encoder().poolings();
          Pooling chosen = requireNonNullElse(pooling, offered.get(0));
          if (!offered.contains(chosen)) {
            throw UNSUITABLE.because("this model has no class token. Use the pooling \"mean\".");
          }
          return Plan.of(chosen.key(), vector -> normalize ? Vectors.normalize(vector.data()) : vector.data());
        });
  }

  /** One vector per token, row by row, after the class token if there is one. */
  public static Query<float[][]> tokens() {
    return new Query<>(architecture -> Plan.of(Graphs.TOKENS, Tensor::vectors));
  }

  /** The predictor's error. */
  public static Query<Surprise> surprise() {
    return new Query<>(
        architecture -> {
          if (architecture.predictor() == null) {
            throw UNSUITABLE.because(
                "this model has no predictor, which surprise needs. Use a model made by `jepa4j pretrain`.");
          }
          return new Plan<>(List.of(Graphs.INPUT, Graphs.TOKENS), SurpriseMap::compute);
        });
  }

  /** Every label of a classifier, the likeliest first. A null head is the model's first. */
  public static Query<List<Label>> labels(@Nullable String head) {
    return new Query<>(
        architecture -> {
          Map<String, Head.Spec> heads = architecture.heads();
          if (heads.isEmpty()) {
            throw UNSUITABLE.because("this model has no classifier. Use a model that has one.");
          }
          String name = requireNonNullElse(head, heads.keySet().iterator().next());
          Head.Spec spec = heads.get(name);
          if (spec == null) {
            throw NOT_FOUND.because("this model has no head \"%s\". Choose from %s.", name, heads.keySet());
          }
          return new Plan<>(spec.reads(architecture.encoder()), (engine, features) -> rank(spec.labels(), engine.head(name, features)));
        });
  }

  Plan<R> plan(Architecture architecture) {
    return planner.apply(architecture);
  }

  private static List<Label> rank(List<String> labels, Tensor logits) {
    float[] scores = logits.data();
    Vectors.softmax(scores);
    return IntStream.range(0, scores.length)
        .mapToObj(i -> new Label(labels.get(i), scores[i]))
        .sorted(Comparator.comparingDouble(Label::score).reversed())
        .toList();
  }
}
