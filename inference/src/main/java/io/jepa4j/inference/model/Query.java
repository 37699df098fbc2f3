package io.jepa4j.inference.model;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.cells.Perturbation;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.input.Clips;
import io.jepa4j.core.input.ImagePreprocessing;
import io.jepa4j.core.input.Opened;
import io.jepa4j.core.input.SeriesPreprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Forecaster;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.LanguageHead;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.Segmenter;
import io.jepa4j.core.series.Series;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.text.Truncation;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What to compute for an input. Different queries share a batch, and so one pass of the encoder.
 *
 * @param <R> the answer for one input
 */
public final class Query<R> {
  /** A query fitted to one model. The input is closed when it returns. */
  interface Plan<R> {
    CompletableFuture<R> start(Pass pass, Opened opened);
  }

  /**
   * Whether and where a long text is cut, and whether the plan runs the network itself, for as long
   * as it takes.
   */
  record Manner(boolean truncates, Truncation side, boolean generates) {}

  private final Function<Manifest, Plan<R>> planner;
  private final Manner manner;

  private Query(Function<Manifest, Plan<R>> planner) {
    this(planner, new Manner(false, Truncation.RIGHT, false));
  }

  private Query(Function<Manifest, Plan<R>> planner, Manner manner) {
    this.planner = planner;
    this.manner = manner;
  }

  /**
   * The same query, but a text that is too long is cut instead of refused. A prompt loses its
   * start, and any other text its end.
   */
  public Query<R> truncating() {
    return truncating(manner.side());
  }

  /** The same, on the given side. */
  public Query<R> truncating(Truncation side) {
    return new Query<>(planner, new Manner(true, side, manner.generates()));
  }

  /** The same query, with what each answer took. */
  @Internal
  public Query<Metered<R>> metered() {
    return new Query<>(
        manifest -> {
          Plan<R> plan = plan(manifest);
          return (pass, opened) -> pass.metered(plan.start(pass, opened), opened.missing());
        },
        manner);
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
          return (pass, opened) -> embeddings.whole(pass, opened, sampling);
        });
  }

  /**
   * One vector per window of a video. They start {@code stride} seconds apart; for 0, side by side.
   */
  public static Query<List<TimedEmbedding>> windows(
      @Nullable Pooling pooling, boolean normalize, double stride) {
    Checks.range("stride", stride, 0, 1e6);
    return new Query<>(
        manifest -> {
          Embeddings embeddings = Embeddings.of(manifest.architecture(), pooling, normalize);
          var unused = manifest.preprocessing().pixels();
          return (pass, opened) -> embeddings.windows(pass, (Clips) opened, stride);
        });
  }

  /**
   * The vector of {@link #embedding()}, and a JPEG of at most {@code side} pixels from the same
   * decoding; none for 0.
   */
  @Internal
  public static Query<Thumbnailed> thumbnailed(int side) {
    return new Query<>(
        manifest ->
            (pass, opened) ->
                Embeddings.of(manifest.architecture(), null, true).thumbnailed(pass, opened, side));
  }

  /**
   * One vector per token, row by row, after any class token. Of a video, those of its central clip.
   */
  public static Query<float[][]> tokens() {
    return new Query<>(
        manifest ->
            (pass, opened) -> {
              Encoder.Spec encoder = manifest.architecture().encoder();
              Tensor input = opened.input();
              pass.reserve(
                  (pass.engine.tokensOf(input) + (encoder.classToken() ? 1L : 0))
                      * encoder.width());
              return pass.encode(input, Graphs.TOKENS).thenApply(Tensor::vectors);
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
          return SurpriseMap::of;
        });
  }

  /** Every label of a classifier, the likeliest first. A null head is the model's first. */
  public static Query<List<Label>> labels(@Nullable String head) {
    return labels(head, null);
  }

  /** The same. A null sampling is the one that the head was fitted with. */
  public static Query<List<Label>> labels(@Nullable String head, @Nullable Sampling sampling) {
    return new Query<>(
        manifest -> {
          String name = choose(manifest.architecture(), Head.Task.CLASSIFY, head);
          Head.Spec spec = requireNonNull(manifest.architecture().heads().get(name));
          Sampling chosen =
              requireNonNullElse(sampling, requireNonNullElse(spec.sampling(), Sampling.AUTO));
          return new Labelling(
                  name, spec.labels(), spec.reads(manifest.architecture().encoder()), chosen)
              ::apply;
        });
  }

  /**
   * A class for every pixel; of a video, for its middle frame. A null head is the model's first
   * segmenter.
   */
  public static Query<Segmentation> segmentation(@Nullable String head) {
    return new Query<>(
        manifest -> {
          String name = choose(manifest.architecture(), Head.Task.SEGMENT, head);
          Segmenter.Spec spec =
              (Segmenter.Spec) requireNonNull(manifest.architecture().heads().get(name));
          return (pass, opened) -> {
            Picture picture = ((Clips) opened).cover();
            int width = picture.width();
            int height = picture.height();
            ImagePreprocessing whole = pass.engine.preprocessing().pixels().uncropped();
            pass.reserve(
                (long) spec.labels().size()
                    * Segmenter.half(whole.height())
                    * Segmenter.half(whole.width()));
            return pass.encode(
                whole.apply(picture),
                spec.reads(manifest.architecture().encoder()),
                features ->
                    new Segmentation(
                        spec.legend(), pass.engine.head(name, features), width, height));
          };
        });
  }

  /** For a model that LLM-JEPA trained: the vector that it expects of a question's answer. */
  public static Query<float[]> predictedAnswer(boolean normalize) {
    return new Query<>(
        manifest -> {
          Architecture architecture = manifest.architecture();
          if (architecture.heads().values().stream()
              .noneMatch(
                  head ->
                      head instanceof LanguageHead.Spec language && language.predictsAnswers())) {
            throw UNSUITABLE.because(
                "this model does not predict answers. Pretrain one on questions and answers, with"
                    + " the recipe llm-jepa-tiny.");
          }
          List<Integer> predict = List.of(LanguageHead.predictToken(architecture.encoder()));
          Embeddings embeddings = Embeddings.of(architecture, Pooling.LAST, normalize);
          return (pass, opened) ->
              embeddings.of(
                  pass,
                  Stream.of(Tensor.indices(Generation.followedBy(pass, opened, predict, 0, 0))));
        });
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
        new Manner(false, Truncation.LEFT, true));
  }

  /**
   * How a recording goes on: [step][channel], in its own units. A null head is the model's first
   * forecaster.
   */
  public static Query<double[][]> forecast(@Nullable String head) {
    return new Query<>(
        manifest -> {
          String name = choose(manifest.architecture(), Head.Task.FORECAST, head);
          return new Forecasting(
                  name, (Forecaster.Spec) requireNonNull(manifest.architecture().heads().get(name)))
              ::apply;
        });
  }

  /** What a series model reads in a file, before gaps are filled. */
  @Internal
  public static Query<Series> series() {
    return new Query<>(
        manifest -> {
          var unused = SeriesPreprocessing.of(manifest.preprocessing());
          return (pass, opened) -> {
            Series series = ((SeriesPreprocessing.Reading) opened).series();
            pass.reserve((long) series.channels() * series.steps());
            return CompletableFuture.completedFuture(series);
          };
        });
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

  Plan<R> plan(Manifest manifest) {
    return planner.apply(manifest);
  }

  Manner manner() {
    return manner;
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
