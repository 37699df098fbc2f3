package io.jepa4j.inference.engine;

import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.DecodedInput;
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
public record Embeddings(String output, int width, boolean normalize) {
  public static Embeddings of(
      Architecture architecture, @Nullable Pooling pooling, boolean normalize) {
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
  public CompletableFuture<float[]> whole(
      InputContext context, DecodedInput decoded, Sampling sampling) {
    return of(context, decoded.segments(sampling).flatMap(List::stream));
  }

  public CompletableFuture<float[]> of(InputContext context, Stream<Tensor> inputs) {
    return InputContext.all(inputs.map(input -> context.encode(input, output)).toList())
        .thenApply(all -> scaled(Vectors.mean(all.stream().map(Tensor::data).toList())));
  }

  public float[] scaled(float[] vector) {
    return normalize ? Vectors.normalize(vector) : vector;
  }
}
