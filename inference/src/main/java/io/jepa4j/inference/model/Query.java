package io.jepa4j.inference.model;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.ProbeSpec;
import io.jepa4j.core.series.Series;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.Truncation;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.inference.cells.Perturbing;
import io.jepa4j.inference.engine.Embeddings;
import io.jepa4j.inference.engine.Metered;
import io.jepa4j.inference.engine.QueryPlan;
import io.jepa4j.inference.series.Forecasting;
import io.jepa4j.inference.text.Generation;
import io.jepa4j.inference.vision.ClipPlans;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What to compute for an input. Different queries share a batch, and so one pass of the encoder.
 *
 * @param <R> the answer for one input
 */
public final class Query<R> {
  private final Function<Manifest, QueryPlan<R>> planner;
  private final @Nullable Truncation truncation;
  private final boolean generates;

  private Query(Function<Manifest, QueryPlan<R>> planner) {
    this(planner, null, false);
  }

  private Query(
      Function<Manifest, QueryPlan<R>> planner,
      @Nullable Truncation truncation,
      boolean generates) {
    this.planner = planner;
    this.truncation = truncation;
    this.generates = generates;
  }

  /**
   * This query, but a text that is too long is cut instead of refused. A prompt loses its start,
   * and any other text its end.
   */
  public Query<R> truncating() {
    return truncating(
        requireNonNullElse(truncation, generates ? Truncation.LEFT : Truncation.RIGHT));
  }

  /** This query, but a text that is too long is cut on the given side instead of refused. */
  public Query<R> truncating(Truncation side) {
    return new Query<>(planner, side, generates);
  }

  /** This query, with what each answer took. */
  @Internal
  public Query<Metered<R>> metered() {
    return new Query<>(
        manifest -> {
          QueryPlan<R> plan = plan(manifest);
          return (context, decoded) ->
              context.metered(plan.start(context, decoded), decoded.omissions());
        },
        truncation,
        generates);
  }

  /** One vector of length 1, pooled in the model's own way. */
  public static Query<float[]> embedding() {
    return embedding(null, true);
  }

  /** One vector. A null pooling is the model's own. */
  public static Query<float[]> embedding(@Nullable Pooling pooling, boolean normalize) {
    return embedding(pooling, normalize, Sampling.AUTO);
  }

  /** One vector, which for a video is the mean over its segments and views. */
  public static Query<float[]> embedding(
      @Nullable Pooling pooling, boolean normalize, Sampling sampling) {
    return new Query<>(
        manifest -> {
          Embeddings embeddings = Embeddings.of(manifest.architecture(), pooling, normalize);
          return (context, decoded) -> embeddings.whole(context, decoded, sampling);
        });
  }

  /**
   * One vector per window of a video. They start {@code stride} seconds apart; for 0, side by side.
   */
  public static Query<List<TimedEmbedding>> windows(
      @Nullable Pooling pooling, boolean normalize, double stride) {
    Checks.range("stride", stride, 0, 1e6);
    return new Query<>(
        manifest ->
            ClipPlans.windows(
                manifest, Embeddings.of(manifest.architecture(), pooling, normalize), stride));
  }

  /**
   * The vector of {@link #embedding()}, and a JPEG of at most {@code side} pixels from the same
   * decoding; none for 0.
   */
  @Internal
  public static Query<Thumbnailed> thumbnailed(int side) {
    return new Query<>(
        manifest ->
            ClipPlans.thumbnailed(Embeddings.of(manifest.architecture(), null, true), side));
  }

  /**
   * One vector per token, row by row, after any class token. Of a video, those of its central clip.
   */
  public static Query<float[][]> tokens() {
    return new Query<>(
        manifest ->
            (context, decoded) -> {
              Encoder.Spec encoder = manifest.architecture().encoder();
              Tensor input = decoded.input();
              context.reserve(
                  (context.engine().tokensOf(input) + (encoder.classToken() ? 1L : 0))
                      * encoder.width());
              return context.encode(input, Graphs.TOKENS).thenApply(Tensor::vectors);
            });
  }

  /** The predictor's error, over the whole length of a video. */
  public static Query<Surprise> surprise() {
    return new Query<>(
        manifest -> {
          if (manifest.architecture().predictor() == null) {
            throw UNSUITABLE.because(
                "this model has no predictor, which surprise needs. Use a model made by `jepa4j"
                    + " pretrain`.");
          }
          return (context, decoded) ->
              SurpriseMap.of(context, ClipPlans.surprise(context.engine(), decoded));
        });
  }

  /** Every label of a classifier, the likeliest first. A null head is the model's first. */
  public static Query<List<Label>> labels(@Nullable String head) {
    return labels(head, null);
  }

  /**
   * Every label of a classifier, the likeliest first. A null sampling is the one that the head was
   * fitted with.
   */
  public static Query<List<Label>> labels(@Nullable String head, @Nullable Sampling sampling) {
    return new Query<>(
        manifest -> {
          String name = choose(manifest.architecture(), Head.Task.CLASSIFY, head);
          Head.Spec spec = requireNonNull(manifest.architecture().heads().get(name));
          Sampling chosen = requireNonNullElse(sampling, ProbeSpec.samplingOf(spec));
          QueryPlan<List<Label>> plan =
              new Labelling(name, spec, spec.reads(manifest.architecture().encoder()), chosen);
          return ProbeSpec.timingOf(spec)
              .map(timing -> ClipPlans.withTiming(plan, timing))
              .orElse(plan);
        });
  }

  /**
   * A class for every pixel; of a video, for its middle frame. A null head is the model's first
   * segmenter.
   */
  public static Query<Segmentation> segmentation(@Nullable String head) {
    return new Query<>(
        manifest ->
            ClipPlans.segmentation(
                manifest, choose(manifest.architecture(), Head.Task.SEGMENT, head)));
  }

  /** For a model that LLM-JEPA trained: the vector that it expects of a question's answer. */
  public static Query<float[]> predictedAnswer(boolean normalize) {
    return new Query<>(manifest -> Generation.predictedAnswer(manifest.architecture(), normalize));
  }

  /**
   * The likeliest next token, again and again: until the model ends the text, has no more room, or
   * has given so many.
   */
  public static Query<Generated> generation(int maxNewTokens) {
    Checks.range("max_new_tokens", maxNewTokens, 1, 1 << 17);
    return new Query<>(
        manifest ->
            Generation.of(
                manifest.architecture(),
                choose(manifest.architecture(), Head.Task.GENERATE, null),
                maxNewTokens),
        null,
        true);
  }

  /**
   * How a recording goes on: [step][channel], in its own units. A null head is the model's first
   * forecaster.
   */
  public static Query<double[][]> forecast(@Nullable String head) {
    return new Query<>(
        manifest ->
            Forecasting.of(
                manifest.architecture(),
                choose(manifest.architecture(), Head.Task.FORECAST, head)));
  }

  /** What a series model reads in a file, before gaps are filled. */
  @Internal
  public static Query<Series> series() {
    return new Query<>(Forecasting::series);
  }

  /** What a perturbation is expected to do to a control cell. */
  public static Query<Perturbed> perturbed(Perturbation perturbation, boolean normalize) {
    return new Query<>(
        manifest ->
            Perturbing.of(
                manifest,
                choose(manifest.architecture(), Head.Task.PERTURB, null),
                perturbation,
                normalize));
  }

  QueryPlan<R> plan(Manifest manifest) {
    return planner.apply(manifest);
  }

  /** The side on which a long text is cut; null if it is refused. */
  @Nullable Truncation truncation() {
    return truncation;
  }

  /** Whether the plan runs the network on its own thread, for as long as it takes. */
  boolean generates() {
    return generates;
  }

  private static String choose(Architecture architecture, Head.Task task, @Nullable String wanted) {
    List<String> names =
        architecture.heads().entrySet().stream()
            .filter(head -> head.getValue().task() == task)
            .map(Map.Entry::getKey)
            .toList();
    if (names.isEmpty()) {
      String verb = task.name().toLowerCase(Locale.ROOT);
      throw UNSUITABLE.because("this model has no head to %s with. %s", verb, task.remedy());
    }
    if (wanted != null && !names.contains(wanted)) {
      throw NOT_FOUND.because(
          "this model has no head \"%.100s\" for that. Choose from %s.", wanted, names);
    }
    return requireNonNullElse(wanted, names.get(0));
  }
}
