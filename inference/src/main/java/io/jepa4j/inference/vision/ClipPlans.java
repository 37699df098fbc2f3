package io.jepa4j.inference.vision;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.ClipTiming;
import io.jepa4j.core.video.Sampling;
import io.jepa4j.core.vision.ClipWindow;
import io.jepa4j.core.vision.Clips;
import io.jepa4j.core.vision.ImagePreprocessing;
import io.jepa4j.core.vision.Segmenter;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import io.jepa4j.inference.engine.Embeddings;
import io.jepa4j.inference.engine.Engine;
import io.jepa4j.inference.engine.InputContext;
import io.jepa4j.inference.engine.QueryPlan;
import io.jepa4j.inference.model.Segmentation;
import io.jepa4j.inference.model.Thumbnailed;
import io.jepa4j.inference.model.TimedEmbedding;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The plans of the queries that only images and videos answer. */
public final class ClipPlans {
  private ClipPlans() {}

  public static QueryPlan<Segmentation> segmentation(Manifest manifest, String name) {
    Segmenter.Spec spec =
        (Segmenter.Spec) requireNonNull(manifest.architecture().heads().get(name));
    return (context, decoded) -> {
      Picture picture = ((Clips) decoded).cover();
      int width = picture.width();
      int height = picture.height();
      ImagePreprocessing whole =
          ImagePreprocessing.of(context.engine().preprocessing()).uncropped();
      context.reserve(
          (long) spec.labels().size()
              * Segmenter.half(whole.height())
              * Segmenter.half(whole.width()));
      return context.encode(
          whole.apply(picture),
          spec.reads(manifest.architecture().encoder()),
          features ->
              new Segmentation(
                  spec.legend(), context.engine().head(name, features), width, height));
    };
  }

  /** A classifier's plan, run on clips of the classifier's own length and rate. */
  public static <R> QueryPlan<R> withTiming(QueryPlan<R> plan, ClipTiming timing) {
    return (context, decoded) -> plan.start(context, ((Clips) decoded).with(timing));
  }

  /** What to hide of an input. One of another modality has a single plan. */
  public static SurprisePlan surprise(Engine engine, DecodedInput decoded) {
    return decoded instanceof Clips clips
        ? clips.surprisePlan(engine.grid(), engine.takesShortClips())
        : decoded.surprisePlan(engine.grid());
  }

  /** An input of another modality gets its vector, and no picture. */
  public static QueryPlan<Thumbnailed> thumbnailed(Embeddings embeddings, int side) {
    return (context, decoded) -> {
      CompletableFuture<float[]> vector = embeddings.whole(context, decoded, Sampling.AUTO);
      byte[] jpeg =
          side > 0 && decoded instanceof Clips clips
              ? thumbnail(clips.reducedCover(), side)
              : new byte[0];
      return vector.thenApply(done -> new Thumbnailed(done, jpeg));
    };
  }

  public static QueryPlan<List<TimedEmbedding>> windows(
      Manifest manifest, Embeddings embeddings, double stride) {
    var unused = ImagePreprocessing.of(manifest.preprocessing());
    return (context, decoded) -> {
      Clips clips = (Clips) decoded;
      context.reserve(clips.consecutive(stride).count() * embeddings.width());
      double seconds = clips.seconds();
      List<CompletableFuture<TimedEmbedding>> windows = new ArrayList<>();
      for (ClipWindow window : clips.consecutive(stride).toList()) {
        double start = toMillisecond(window.start());
        double end = toMillisecond(Math.min(window.end(), seconds));
        windows.add(
            context
                .encode(clips.inputs(window, 1).get(0), embeddings.output())
                .thenApply(
                    vector -> new TimedEmbedding(start, end, embeddings.scaled(vector.data()))));
      }
      return InputContext.all(windows);
    };
  }

  private static double toMillisecond(double seconds) {
    return Math.round(seconds * 1000) / 1000.0;
  }

  private static byte[] thumbnail(Picture picture, int side) {
    return ImageEncoder.jpeg(
        picture.scaledTo(Math.min(side, Math.max(picture.width(), picture.height()))));
  }
}
