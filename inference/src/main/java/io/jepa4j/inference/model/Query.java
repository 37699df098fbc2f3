package io.jepa4j.inference.model;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.input.Clips;
import io.jepa4j.core.input.ImagePreprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Head;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.network.Segmenter;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What to compute for an image or a video. Different queries share a batch, and so one pass of the
 * encoder.
 *
 * @param <R> the answer for one input
 */
public final class Query<R> {
  /** A query fitted to one model. The clips are closed when it returns. */
  interface Plan<R> {
    CompletableFuture<R> start(Pass pass, Clips clips);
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
    return embedding(pooling, normalize, Sampling.AUTO);
  }

  /** One vector, which for a video is the mean over its segments and views. */
  public static Query<float[]> embedding(
      @Nullable Pooling pooling, boolean normalize, Sampling sampling) {
    return new Query<>(
        architecture -> {
          Embeddings embeddings = Embeddings.of(architecture, pooling, normalize);
          return (pass, clips) ->
              embeddings.whole(pass, clips, clips.isStill() ? Sampling.AUTO : sampling);
        });
  }

  /**
   * One vector per window of a video. They start {@code stride} seconds apart; for 0, side by side.
   */
  public static Query<List<TimedEmbedding>> windows(
      @Nullable Pooling pooling, boolean normalize, double stride) {
    Checks.range("stride", stride, 0, 1e6);
    return new Query<>(
        architecture -> {
          Embeddings embeddings = Embeddings.of(architecture, pooling, normalize);
          return (pass, clips) -> embeddings.windows(pass, clips, stride);
        });
  }

  /**
   * The vector of {@link #embedding()}, and a JPEG of at most {@code side} pixels from the same
   * decoding; none for 0.
   */
  public static Query<Thumbnailed> thumbnailed(int side) {
    return new Query<>(
        architecture ->
            (pass, clips) ->
                Embeddings.of(architecture, null, true).thumbnailed(pass, clips, side));
  }

  /**
   * One vector per token, row by row, after any class token. Of a video, those of its central clip.
   */
  public static Query<float[][]> tokens() {
    return new Query<>(
        architecture ->
            (pass, clips) -> {
              Encoder.Spec encoder = architecture.encoder();
              pass.reserve(
                  (pass.engine.grid().tokens() + (encoder.classToken() ? 1L : 0))
                      * encoder.width());
              return pass.encode(clips.input(), Graphs.TOKENS).thenApply(Tensor::vectors);
            });
  }

  /** The predictor's error, over the whole length of a video. */
  public static Query<Surprise> surprise() {
    return new Query<>(
        architecture -> {
          if (architecture.predictor() == null) {
            throw UNSUITABLE.because(
                "this model has no predictor, which surprise needs. Use a model made by `jepa4j"
                    + " pretrain`.");
          }
          return (pass, clips) -> new SurpriseMap(pass).apply(clips);
        });
  }

  /** Every label of a classifier, the likeliest first. A null head is the model's first. */
  public static Query<List<Label>> labels(@Nullable String head) {
    return labels(head, null);
  }

  /** The same. A null sampling is the one that the head was fitted with. */
  public static Query<List<Label>> labels(@Nullable String head, @Nullable Sampling sampling) {
    return new Query<>(
        architecture -> {
          String name = choose(architecture, Head.Task.CLASSIFY, head);
          Head.Spec spec = requireNonNull(architecture.heads().get(name));
          Sampling chosen =
              requireNonNullElse(sampling, requireNonNullElse(spec.sampling(), Sampling.AUTO));
          return new Labelling(name, spec.labels(), spec.reads(architecture.encoder()), chosen)
              ::apply;
        });
  }

  /**
   * A class for every pixel; of a video, for its middle frame. A null head is the model's first
   * segmenter.
   */
  public static Query<Segmentation> segmentation(@Nullable String head) {
    return new Query<>(
        architecture -> {
          String name = choose(architecture, Head.Task.SEGMENT, head);
          Segmenter.Spec spec = (Segmenter.Spec) requireNonNull(architecture.heads().get(name));
          return (pass, clips) -> {
            Picture picture = clips.cover();
            int width = picture.width();
            int height = picture.height();
            ImagePreprocessing whole = pass.engine.preprocessing().pixels().uncropped();
            pass.reserve(
                (long) spec.labels().size()
                    * Segmenter.half(whole.height())
                    * Segmenter.half(whole.width()));
            return pass.encode(
                whole.apply(picture),
                spec.reads(architecture.encoder()),
                features ->
                    new Segmentation(
                        spec.legend(), pass.engine.head(name, features), width, height));
          };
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
}
