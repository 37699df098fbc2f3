package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ImageEncoder;
import io.jepa4j.core.image.Picture;
import io.jepa4j.core.input.Clips;
import io.jepa4j.core.input.Opened;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Pooling;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.video.Sampling;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The plans that pool an input into vectors. */
record Embeddings(String output, int width, boolean normalize) {
  static Embeddings of(Architecture architecture, @Nullable Pooling pooling, boolean normalize) {
    List<Pooling> offered = architecture.encoder().poolings();
    Pooling chosen = requireNonNullElse(pooling, offered.get(0));
    if (!offered.contains(chosen)) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "this model has no %s. Use the pooling \"mean\".",
          chosen == Pooling.CLS ? "class token" : "last token to pool by");
    }
    return new Embeddings(chosen.key(), architecture.encoder().width(), normalize);
  }

  /** The mean over the segments and views of a video. */
  CompletableFuture<float[]> whole(Pass pass, Opened opened, Sampling sampling) {
    return of(pass, opened.segments(sampling).flatMap(List::stream));
  }

  CompletableFuture<float[]> of(Pass pass, Stream<Tensor> inputs) {
    return Pass.all(inputs.map(input -> pass.encode(input, output)).toList())
        .thenApply(all -> scaled(Vectors.mean(all.stream().map(Tensor::data).toList())));
  }

  CompletableFuture<Thumbnailed> thumbnailed(Pass pass, Opened opened, int side) {
    CompletableFuture<float[]> vector = whole(pass, opened, Sampling.AUTO);
    byte[] jpeg =
        side > 0 && opened instanceof Clips clips
            ? thumbnail(clips.reducedCover(), side)
            : new byte[0];
    return vector.thenApply(done -> new Thumbnailed(done, jpeg));
  }

  CompletableFuture<List<TimedEmbedding>> windows(Pass pass, Clips clips, double stride) {
    pass.reserve(clips.consecutive(stride).count() * width);
    double seconds = clips.seconds();
    return Pass.all(
        clips
            .consecutive(stride)
            .map(
                window ->
                    pass.encode(clips.inputs(window, 1).get(0), output)
                        .thenApply(
                            vector ->
                                new TimedEmbedding(
                                    rounded(window.start()),
                                    rounded(Math.min(window.end(), seconds)),
                                    scaled(vector.data()))))
            .toList());
  }

  /** To the millisecond. */
  static double rounded(double seconds) {
    return Math.round(seconds * 1000) / 1000.0;
  }

  private float[] scaled(float[] vector) {
    return normalize ? Vectors.normalize(vector) : vector;
  }

  private static byte[] thumbnail(Picture picture, int side) {
    return ImageEncoder.jpeg(
        picture.scaledTo(Math.min(side, Math.max(picture.width(), picture.height()))));
  }
}
