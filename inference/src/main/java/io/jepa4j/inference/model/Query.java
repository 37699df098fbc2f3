package io.jepa4j.inference.model;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.image.ImageDecoder;
import io.jepa4j.core.image.ImageEncoder;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.input.ImagePreprocessing;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.Segmenter;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What to compute for an input. Different queries share a batch, and so one pass of the encoder.
 *
 * @param <R> the answer for one input
 */
public final class Query<R> {
  /**
   * An input as the encoder takes it, and how its answer is made from the features that the plan
   * needs.
   */
  record Prepared<R>(Tensor input, Finish<R> finish) {}

  interface Finish<R> {
    R apply(Engine engine, Map<String, Tensor> features);
  }

  interface Prepare<R> {
    Prepared<R> apply(Preprocessing preprocessing, byte[] content, ImageDecoder decoder);
  }

  /** A query fitted to one model. It needs some of the encoder's outputs, and perhaps its input. */
  record Plan<R>(List<String> needs, Prepare<R> prepare) {
    static <R> Plan<R> of(List<String> needs, Finish<R> finish) {
      return new Plan<>(
          needs,
          (preprocessing, content, decoder) ->
              new Prepared<>(preprocessing.apply(content, decoder), finish));
    }

    static <R> Plan<R> of(String output, Function<Tensor, R> finish) {
      return of(
          List.of(output),
          (engine, features) -> finish.apply(requireNonNull(features.get(output))));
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
          return Plan.of(
              chosen.key(), vector -> normalize ? Vectors.normalize(vector.data()) : vector.data());
        });
  }

  /**
   * The vector of {@link #embedding()}, and a JPEG of at most {@code side} pixels from the same
   * decoding; none for 0.
   */
  public static Query<Thumbnailed> thumbnailed(int side) {
    return new Query<>(
        architecture -> {
          String output = architecture.encoder().poolings().get(0).key();
          return new Plan<>(
              List.of(output),
              (preprocessing, content, decoder) -> {
                Picture picture = decoder.decode(content);
                int longer = Math.min(side, Math.max(picture.width(), picture.height()));
                byte[] jpeg = side == 0 ? new byte[0] : ImageEncoder.jpeg(picture.scaledTo(longer));
                return new Prepared<>(
                    ((ImagePreprocessing) preprocessing).apply(picture),
                    (engine, features) ->
                        new Thumbnailed(
                            Vectors.normalize(requireNonNull(features.get(output)).data()), jpeg));
              });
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
                "this model has no predictor, which surprise needs. Use a model made by `jepa4j"
                    + " pretrain`.");
          }
          return Plan.of(List.of(Graphs.INPUT, Graphs.TOKENS), SurpriseMap::compute);
        });
  }

  /** Every label of a classifier, the likeliest first. A null head is the model's first. */
  public static Query<List<Label>> labels(@Nullable String head) {
    return new Query<>(
        architecture -> {
          String name = choose(architecture, Head.Task.CLASSIFY, head);
          Head.Spec spec = requireNonNull(architecture.heads().get(name));
          return Plan.of(
              spec.reads(architecture.encoder()),
              (engine, features) -> rank(spec.labels(), engine.head(name, features)));
        });
  }

  /** A class for every pixel. A null head is the model's first segmenter. */
  public static Query<Segmentation> segmentation(@Nullable String head) {
    return new Query<>(
        architecture -> {
          String name = choose(architecture, Head.Task.SEGMENT, head);
          Segmenter.Spec spec = (Segmenter.Spec) requireNonNull(architecture.heads().get(name));
          return new Plan<>(
              spec.reads(architecture.encoder()),
              (preprocessing, content, decoder) -> {
                Picture picture = decoder.decode(content);
                int width = picture.width();
                int height = picture.height();
                return new Prepared<>(
                    ((ImagePreprocessing) preprocessing).uncropped().apply(picture),
                    (engine, features) ->
                        new Segmentation(
                            spec.legend(), engine.head(name, features), width, height));
              });
        });
  }

  Plan<R> plan(Architecture architecture) {
    return planner.apply(architecture);
  }

  private static String choose(Architecture architecture, Head.Task task, @Nullable String wanted) {
    List<String> names =
        architecture.heads().entrySet().stream()
            .filter(head -> head.getValue().task() == task)
            .map(Map.Entry::getKey)
            .toList();
    if (names.isEmpty()) {
      throw UNSUITABLE.because(
          "this model has no head to %1$s with. Add one with `jepa4j fit %1$s`.",
          task.name().toLowerCase(Locale.ROOT));
    }
    if (wanted != null && !names.contains(wanted)) {
      throw NOT_FOUND.because(
          "this model has no head \"%.100s\" for that. Choose from %s.", wanted, names);
    }
    return requireNonNullElse(wanted, names.get(0));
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
